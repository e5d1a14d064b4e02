//! "Did you mean".

use std::str::Chars;

/// The characters that one message may compare. Anyone can cause a refusal, and a policy may have
/// any number of names, so a suggestion is given up rather than searched for at length.
const BUDGET: usize = 1 << 14;

/// Longer names get no suggestion.
const LONGEST: usize = 100;

/// `; did you mean "x"?` for the nearest candidate, or nothing if none is near. It is for a message
/// that makes no other suggestion.
pub fn did_you_mean<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    Suggestions::default().did_you_mean(name, candidates)
}

/// Identity providers send the role `staff` as `/staff`, `ROLE_STAFF` and `app:staff`.
pub(crate) fn without_prefix(role: &str) -> &str {
    let tail = role.rsplit(['/', ':', '\\']).next().unwrap_or(role);
    tail.strip_prefix("ROLE_").unwrap_or(tail)
}

/// Makes the suggestions of one message, which share one budget.
#[derive(Default)]
pub(crate) struct Suggestions {
    spent: usize,
}

impl Suggestions {
    /// The characters that it has compared.
    pub(crate) fn spent(&self) -> usize {
        self.spent
    }

    pub(crate) fn did_you_mean<'a>(
        &mut self,
        name: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> String {
        let near = self.nearest(name, candidates);
        near.map(|near| format!("; did you mean {near:?}?")).unwrap_or_default()
    }

    pub(crate) fn nearest<'a>(
        &mut self,
        name: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> Option<&'a str> {
        let name = Some(name.trim()).filter(|it| it.len() <= LONGEST)?;
        let (reach, mut nearest) = ((name.chars().count() / 3).clamp(1, 3), None);
        for candidate in candidates.into_iter() {
            if self.spent >= BUDGET {
                // A nearer one may be among those that are left.
                nearest.take_if(|&mut (edits, _)| edits > 1);
                break;
            }
            let reach = nearest.map_or(reach, |(edits, _)| edits);
            let found = self.edits_between(name.chars(), candidate.chars(), reach);
            nearest = nearest.into_iter().chain(found.map(|edits| (edits, candidate))).min();
        }
        nearest.map(|(_, name)| name)
    }

    /// The fewest characters to add, drop, replace or swap, unless that is above `reach`.
    fn edits_between(
        &mut self,
        mut one: Chars<'_>,
        mut other: Chars<'_>,
        reach: usize,
    ) -> Option<usize> {
        let (from, firsts) = loop {
            self.spent += 1;
            match ((one.clone(), other.clone()), (one.next(), other.next())) {
                (_, (None, None)) => return Some(0),
                (_, (own, theirs)) if are_alike(own, theirs) => {}
                differing => break differing,
            }
        };
        let reach = reach.checked_sub(1)?;
        let mut past = (one.clone(), other.clone());
        let is_swap = are_alike(past.0.next(), firsts.1) && are_alike(firsts.0, past.1.next());
        let ways = [(one.clone(), from.1), (from.0, other.clone()), (one, other)];
        let ways = ways.into_iter().chain(is_swap.then_some(past));
        Some(1 + ways.filter_map(|(one, other)| self.edits_between(one, other, reach)).min()?)
    }
}

fn are_alike(one: Option<char>, other: Option<char>) -> bool {
    one.zip(other).is_some_and(|(one, other)| match one.is_ascii() && other.is_ascii() {
        true => one.eq_ignore_ascii_case(&other),
        false => one.to_lowercase().eq(other.to_lowercase()),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_slip_is_one_edit() {
        let typed = ["STAFF", "stff", "stafff", "stuff", "satff", "stäff", "", "tsfaf"];
        let edits = |it: &str| Suggestions::default().edits_between(it.chars(), "staff".chars(), 5);
        assert_eq!(typed.map(edits), [0, 1, 1, 1, 1, 1, 5, 2].map(Some));
    }

    #[test]
    fn a_search_that_is_cut_short_does_not_offer_a_distant_name() {
        let candidates = std::iter::repeat_n("audits-exports", BUDGET).chain(["audits-imports"]);
        assert_eq!(did_you_mean("audits-import", candidates), "");
    }

    #[test]
    fn the_suggestions_of_one_message_end_with_its_budget() {
        let (mut suggestions, mut compared) = (Suggestions::default(), 0);
        for _ in 0..32 {
            let endless = std::iter::repeat("67e55044-10b1-426f-9247-bb680e5fe0c8");
            let counted = endless.inspect(|_| compared += 1);
            assert_eq!(suggestions.nearest("9c5b94b1-35ad-49bb-b118-8e8fc24abf80", counted), None);
        }
        assert!(compared < 1_000 && suggestions.spent < BUDGET + 1_000, "{compared}");
    }
}
