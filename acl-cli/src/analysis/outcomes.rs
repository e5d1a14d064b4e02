//! Tries every way in which conditions can turn out, branching only on those that are consulted.

use crate::failure::Failure;

/// False, true, and failure.
pub const VALUES: [Option<bool>; 3] = [Some(false), Some(true), None];
const MOST_WAYS: usize = 1_000_000;

#[derive(Debug, Default)]
pub struct ConditionOutcomes {
    /// Each condition consulted, with its position in [`VALUES`].
    choices: Vec<(String, usize)>,
    ways: usize,
}

impl ConditionOutcomes {
    /// The condition's value this time round; `None` is failure.
    pub fn value(&mut self, name: &str) -> Option<bool> {
        let known = self.choices.iter().position(|(known, _)| known == name);
        let at = known.unwrap_or_else(|| {
            self.choices.push((name.to_owned(), 0));
            self.choices.len() - 1
        });
        VALUES[self.choices[at].1]
    }

    pub fn choices(&self) -> impl Iterator<Item = (&str, Option<bool>)> {
        self.choices.iter().map(|(name, at)| (name.as_str(), VALUES[*at]))
    }

    /// Moves to the next way, if there is one. Given the same values, every round must consult the
    /// same conditions.
    pub fn advance(&mut self) -> Result<bool, Failure> {
        self.ways += 1;
        if self.ways > MOST_WAYS {
            return Err(Failure::TooMany("the conditions on one decision"));
        }
        while let Some((name, at)) = self.choices.pop() {
            if at + 1 < VALUES.len() {
                self.choices.push((name, at + 1));
                return Ok(true);
            }
        }
        Ok(false)
    }
}
