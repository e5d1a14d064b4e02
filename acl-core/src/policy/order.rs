//! Puts roles, resources or scopes after their parents, since a file may use a name before declaring it.

use foldhash::HashMap;

use super::draft::Declared;
use super::report::{Report, Word};
use crate::error::{Error, IdKind};
use crate::model::id::check_id;
use crate::model::shown::Shown;
use crate::model::suggest::did_you_mean;

#[derive(Clone, Copy, PartialEq)]
enum State {
    Waiting,
    Open,
    Placed,
}

/// Calls `place` for each entry, parents first. A parent that is unknown or closes a cycle is
/// reported and left out, so that one mistake makes one problem.
pub(super) fn parents_first<'n>(
    kind: IdKind,
    entries: &[Declared<'n>],
    report: &mut Report<'_>,
    mut place: impl FnMut(Word<'n>, &[&'n str], &mut Report<'_>),
) {
    let by_name: HashMap<_, _> =
        entries.iter().zip(0..).map(|((id, _), at)| (id.text, at)).collect();
    let mut states = vec![State::Waiting; entries.len()];
    // Each open entry, the parents it has looked at, and where those it keeps start in `kept`.
    let mut stack: Vec<(usize, usize, usize)> = Vec::new();
    let mut kept = Vec::new();
    for root in 0..entries.len() {
        if states[root] == State::Waiting {
            stack.push((root, 0, 0));
        }
        while let Some((current, seen, start)) = stack.pop() {
            let (id, parents) = &entries[current];
            let Some(parent) = parents.get(seen) else {
                place(*id, &kept[start..], report);
                kept.truncate(start);
                states[current] = State::Placed;
                continue;
            };
            states[current] = State::Open;
            stack.push((current, seen + 1, start));
            match by_name.get(parent.text).map(|&at| (at, states[at])) {
                None => report.unknown(kind, *parent, entries.iter().map(|(id, _)| id.text)),
                Some((at, State::Open)) => report.add_with(parent.at, |_| {
                    let open = stack.iter().map(|&(open, ..)| open).skip_while(|&open| open != at);
                    cycle(kind, open.chain([at]).map(|at| entries[at].0.text).collect())
                }),
                Some((at, state)) => {
                    kept.push(parent.text);
                    if state == State::Waiting {
                        stack.push((at, 0, kept.len()));
                    }
                }
            }
        }
    }
}

fn cycle(kind: IdKind, ids: Vec<&str>) -> String {
    const SPELLED: usize = 40;
    let mut steps: Vec<_> = ids.iter().take(SPELLED).map(|id| Shown(id).to_string()).collect();
    steps.extend((ids.len() > SPELLED).then(|| format!("({} more)", ids.len() - SPELLED)));
    let relation = if kind == IdKind::Scope { "lie within each other" } else { "inherit" };
    format!("these {kind}s {relation} in a cycle: {}", steps.join(" -> "))
}

impl Report<'_> {
    /// Reports a name that is none of `known`.
    pub(super) fn unknown<'k>(
        &mut self,
        kind: IdKind,
        word: Word<'_>,
        known: impl Iterator<Item = &'k str>,
    ) {
        self.add_with(word.at, |_| match check_id(kind, word.text) {
            Err(invalid) => invalid.to_string(),
            Ok(()) => {
                let hint = did_you_mean(word.text, known);
                let hint = match kind {
                    _ if !hint.is_empty() => &hint,
                    IdKind::Condition if word.text.contains(['=', '<', '>', '!', '(', '.']) => {
                        ": `when` takes a condition's name, so put the expression under `conditions` and name it here"
                    }
                    IdKind::Condition => {
                        ": `conditions` must have it, or the application must supply it with `Loader::condition`"
                    }
                    IdKind::Privilege => ": it is not in the `privileges` list",
                    _ => "",
                };
                format!("{}{hint}", Error::unknown(kind, word.text))
            }
        });
    }
}
