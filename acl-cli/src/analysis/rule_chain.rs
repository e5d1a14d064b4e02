//! One role's answer to one question, for every way in which conditions can turn out.

use std::collections::BTreeSet;
use std::fmt;
use std::rc::Rc;

use acl_core::internal::rules::Step;
use acl_core::{Combine, Condition, Effect};
use foldhash::HashMap;

use super::diagram::{Diagram, Meaning, Order, TooManyWays, Values};

/// From the least access to the most.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Answer {
    /// Denied, whatever other roles the caller holds.
    Veto,
    Deny,
    Allow,
}

impl Answer {
    fn of(step: Step<'_>, combine: Combine) -> Self {
        match step.effect() {
            Effect::Allow => Self::Allow,
            _ if step.vetoes(combine) => Self::Veto,
            _ => Self::Deny,
        }
    }

    /// For a caller who holds two roles.
    fn with(self, other: Self) -> Self {
        if self.min(other) == Self::Veto { Self::Veto } else { self.max(other) }
    }

    fn effect(self) -> Effect {
        if self == Self::Allow { Effect::Allow } else { Effect::Deny }
    }
}

/// The conditional rules in the order of the search, then the answer if none applies.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct RuleChain<'a> {
    rules: Vec<(&'a Condition, Answer)>,
    otherwise: Answer,
    /// The chain of a role that is held beside this one.
    beside: Option<Box<Self>>,
    /// The conditions that mean something else here than in the chain that this is compared to.
    redefined: Option<Rc<BTreeSet<String>>>,
}

impl<'a> RuleChain<'a> {
    pub const DENY: Self =
        Self { rules: Vec::new(), otherwise: Answer::Deny, beside: None, redefined: None };

    pub fn allowing_when(condition: &'a Condition) -> Self {
        Self { rules: vec![(condition, Answer::Allow)], ..Self::DENY }
    }

    /// Takes the next rule of a search; `true` once no later rule can matter.
    pub fn push(&mut self, step: Step<'a>, combine: Combine) -> bool {
        let answer = Answer::of(step, combine);
        match step.condition() {
            Some(condition) => self.rules.push((condition, answer)),
            None => self.otherwise = answer,
        }
        step.condition().is_none()
    }

    /// Drops the last rules where they say what would be said anyway.
    pub fn trimmed(mut self) -> Self {
        while self.rules.pop_if(|(_, answer)| *answer == self.otherwise).is_some() {}
        self
    }

    /// With those of its conditions that are among these as conditions of their own.
    pub fn redefining(self, names: &Rc<BTreeSet<String>>) -> Self {
        let affected = !names.is_empty()
            && self
                .rules
                .iter()
                .flat_map(|(when, _)| when.names())
                .any(|name| names.contains(name));
        Self { redefined: affected.then(|| names.clone()), ..self }
    }

    fn is_redefined(&self, name: &str) -> bool {
        self.redefined.as_ref().is_some_and(|names| names.contains(name))
    }

    /// For a caller who also holds the role whose chain is `other`.
    pub fn with(self, other: Self) -> Self {
        match (self.is_conditional(), other.is_conditional()) {
            (false, false) => Self { otherwise: self.otherwise.with(other.otherwise), ..self },
            _ if other == Self::DENY || other == self => self,
            _ if self == Self::DENY => other,
            (true, false) if !self.may(Answer::Veto) => other,
            (false, true) if !other.may(Answer::Veto) => self,
            _ => Self { beside: Some(Box::new(other)), ..self },
        }
    }

    /// The names of the conditions that it may consult.
    pub fn conditions(&self) -> impl Iterator<Item = &'a str> {
        let chains = std::iter::successors(Some(self), |chain| chain.beside.as_deref());
        chains.flat_map(|chain| &chain.rules).flat_map(|&(when, _)| when.names())
    }

    pub fn is_conditional(&self) -> bool {
        !self.rules.is_empty() || self.beside.is_some()
    }

    fn answers(&self) -> impl Iterator<Item = Answer> {
        self.rules.iter().map(|&(_, answer)| answer).chain([self.otherwise])
    }

    /// Whether some rules say so, without asking whether their conditions can hold.
    pub fn may(&self, answer: Answer) -> bool {
        let other = self.beside.as_deref().unwrap_or(const { &Self::DENY });
        self.answers().any(|own| other.answers().any(|other| own.with(other) == answer))
    }

    pub fn answers_by(&self, values: Values<'_>) -> Result<Diagram<Answer>, TooManyWays> {
        let taken = |&(when, answer): &(&Condition, Answer)| {
            Ok(Diagram::applies(answer.effect(), when, values)?.map(|it| it.then_some(answer)))
        };
        let first = Diagram::fold(&self.rules, &taken, None, Option::or)?;
        let own = first.map(|answer| answer.unwrap_or(self.otherwise));
        match &self.beside {
            Some(other) => own.zip(&other.answers_by(values)?, Answer::with),
            None => Ok(own),
        }
    }

    fn redefines(&self, name: &str) -> bool {
        self.is_redefined(name) || self.beside.as_ref().is_some_and(|it| it.redefines(name))
    }
}

/// Reads `denied when frozen, else allowed`.
impl fmt::Display for RuleChain<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let word = |answer| match answer {
            Answer::Veto => "vetoed",
            Answer::Deny => "denied",
            Answer::Allow => "allowed",
        };
        let mut parts: Vec<_> = self
            .rules
            .iter()
            .map(|&(when, answer)| {
                let note = if when.names().any(|name| self.is_redefined(name)) {
                    " (redefined)"
                } else {
                    ""
                };
                format!("{} when {when}{note}", word(answer))
            })
            .collect();
        if self.otherwise != Answer::Deny || parts.is_empty() {
            parts.push(word(self.otherwise).to_owned());
        }
        f.write_str(&parts.join(", else "))?;
        self.beside.iter().try_for_each(|other| write!(f, ", and as signed in {other}"))
    }
}

/// The changes of answer that some way of the conditions shows.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Shift {
    pub gain: bool,
    pub loss: bool,
    pub veto_lifted: bool,
    pub veto_added: bool,
}

impl Shift {
    /// What is reported where two answers could not be compared.
    pub const IN_DOUBT: Self =
        Self { gain: true, loss: true, veto_lifted: false, veto_added: false };

    fn of(changes: impl IntoIterator<Item = [Answer; 2]>) -> Self {
        let mut shift = Self::default();
        for [old, new] in changes {
            shift.gain |= old != Answer::Allow && new == Answer::Allow;
            shift.loss |= old == Answer::Allow && new != Answer::Allow;
            shift.veto_lifted |= old == Answer::Veto && new == Answer::Deny;
            shift.veto_added |= old == Answer::Deny && new == Answer::Veto;
        }
        shift
    }
}

/// Compares chains, taking a condition to answer alike in both. It remembers the hard cases.
#[derive(Default)]
pub struct Comparer<'a>(HashMap<[Vec<RuleChain<'a>>; 2], Result<Shift, TooManyWays>>);

impl<'a> Comparer<'a> {
    /// Whether some one way of the conditions has all these chains allow.
    pub fn may_allow(&mut self, chains: &[RuleChain<'a>]) -> Result<bool, TooManyWays> {
        Ok(self.shift(&[RuleChain::DENY], chains)?.gain)
    }

    /// Each side must allow with all its chains, so one with none allows.
    pub fn shift(
        &mut self,
        old: &[RuleChain<'a>],
        new: &[RuleChain<'a>],
    ) -> Result<Shift, TooManyWays> {
        if old == new {
            return Ok(Shift::default());
        }
        if !old.iter().chain(new).any(RuleChain::is_conditional) {
            let least = |side: &[RuleChain<'_>]| side.iter().map(|it| it.otherwise).min();
            return Ok(Shift::of([[old, new].map(|it| least(it).unwrap_or(Answer::Allow))]));
        }
        *self.0.entry([old.to_vec(), new.to_vec()]).or_insert_with(|| {
            let order = Order::of(old.iter().chain(new).flat_map(RuleChain::conditions));
            let answers = |chain: &RuleChain<'_>| {
                chain.answers_by(&|name| {
                    let is_new = chain.redefines(name);
                    Ok(order.value(name, if is_new { Meaning::Second } else { Meaning::First }))
                })
            };
            let least = |side| Diagram::fold(side, &answers, Answer::Allow, Answer::min);
            Ok(Shift::of(least(old)?.zip(&least(new)?, |old, new| [old, new])?.values()))
        })
    }
}
