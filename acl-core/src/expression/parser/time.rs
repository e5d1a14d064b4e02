//! Timestamps, and the durations that move them.

use super::{Parser, Typed, unexpected};
use crate::expression::duration;
use crate::expression::lexer::{Mistake, Token, mistake};
use crate::expression::tree::Term;
use crate::value::attribute::AttributeType as Type;
use crate::value::timestamp::{OUT_OF_RANGE, Timestamp};

pub(super) const ONLY_MOVES: &str =
    "a duration only moves a timestamp that stands before it, as in now() - duration(\"24h\")";

impl Parser<'_> {
    /// A value, with any durations that are added to it or taken from it.
    pub(super) fn sum(&mut self) -> Result<Typed, Mistake> {
        let mut sum = self.negation()?;
        loop {
            let at = self.at();
            let Some((_, sign)) = [("+", 1), ("-", -1)].into_iter().find(|(it, _)| self.take(it))
            else {
                return Ok(sum);
            };
            if sum.kind != Some(Type::Timestamp) {
                return mistake(
                    at,
                    "there is no arithmetic, but for moving a timestamp by a duration",
                );
            }
            if !self.take("duration") {
                return unexpected(self.next(), "a duration, as in duration(\"24h\")");
            }
            let micros = sign * self.quoted_argument(duration::parse)?;
            sum.term = moved(sum.term, micros).or_else(|reason| mistake(at, reason))?;
        }
    }

    /// What follows `timestamp`.
    pub(super) fn timestamp(&mut self, at: usize) -> Result<Typed, Mistake> {
        Ok(Typed::new(Term::Timestamp(self.quoted_argument(Timestamp::read)?), Type::Timestamp, at))
    }

    fn quoted_argument<T>(
        &mut self,
        read: fn(&str) -> Result<T, &'static str>,
    ) -> Result<T, Mistake> {
        self.demand("(")?;
        let value = match self.next() {
            (at, Token::Text(text)) => read(&text).or_else(|reason| mistake(at, reason))?,
            other => return unexpected(other, "a text in quotes"),
        };
        self.demand(")").map(|()| value)
    }
}

fn moved(term: Term, micros: i64) -> Result<Term, &'static str> {
    Ok(match term {
        Term::Timestamp(instant) => Term::Timestamp(
            Some(instant.moved(micros)).filter(|it| it.is_in_range()).ok_or(OUT_OF_RANGE)?,
        ),
        Term::Moved(inner, before) => Term::Moved(inner, duration::bounded(before + micros)?),
        other => Term::Moved(Box::new(other), micros),
    })
}
