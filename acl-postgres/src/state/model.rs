//! What [`State`](super::State) must do, in the plainest terms. It is shown whole histories, forgets
//! nothing, and works each answer out from its records.

use crate::revision::Revision;

/// Every revision ever written, on every branch. A revision is an index into it.
#[derive(Default)]
pub(super) struct Tree(pub(super) Vec<Node>);

pub(super) struct Node {
    pub(super) parent: Option<usize>,
    pub(super) revision: Revision,
    pub(super) loads: bool,
}

impl Tree {
    /// Newest first.
    pub(super) fn history(&self, latest: Option<usize>) -> Vec<usize> {
        std::iter::successors(latest, |&at| self.0[at].parent).collect()
    }

    fn is_later(&self, shown: &[usize], may_lag: bool, other: usize) -> bool {
        let written = |at: usize| self.0[at].revision.written;
        !may_lag || shown.contains(&other) || written(shown[0]) > written(other)
    }
}

struct Unloadable {
    history: Vec<usize>,
    in_force_then: usize,
}

pub(super) struct Model {
    pub(super) in_force: usize,
    /// What must never come into force again.
    passed: Vec<usize>,
    unloadable: Vec<Unloadable>,
    pub(super) sure_at: u64,
    /// How many new revisions it has met.
    pub(super) met: usize,
}

impl Model {
    pub(super) fn new(in_force: usize) -> Self {
        Self { in_force, passed: vec![in_force], unloadable: Vec::new(), sure_at: 0, met: 0 }
    }

    pub(super) fn awaits_a_later_revision(&self) -> bool {
        !self.unloadable.is_empty()
    }

    pub(super) fn look(&mut self, tree: &Tree, shown: &[usize], may_lag: bool, time: u64) {
        self.passed.extend(shown.iter().skip_while(|&&at| at != self.in_force));
        if self.is_new(tree, shown, may_lag) {
            self.meet(tree, shown);
        }
        self.confirm(tree, shown, may_lag, time);
    }

    /// A write shows only itself and its parent.
    pub(super) fn write(&mut self, tree: &Tree, shown: &[usize], may_lag: bool, time: u64) {
        if self.is_new(tree, shown, may_lag) {
            self.meet(tree, shown);
            self.confirm(tree, shown, may_lag, time);
        }
    }

    fn is_new(&self, tree: &Tree, shown: &[usize], may_lag: bool) -> bool {
        shown.first().is_some_and(|latest| {
            !self.passed.contains(latest)
                && !self.unloadable.iter().any(|it| it.history[0] == *latest)
                && tree.is_later(shown, may_lag, self.in_force)
        })
    }

    fn meet(&mut self, tree: &Tree, shown: &[usize]) {
        self.met += 1;
        if tree.0[shown[0]].loads {
            self.in_force = shown[0];
            self.passed.extend(shown);
        } else {
            self.unloadable
                .push(Unloadable { history: shown.into(), in_force_then: self.in_force });
        }
    }

    fn confirm(&mut self, tree: &Tree, shown: &[usize], may_lag: bool, time: u64) {
        let is_replaced = |it: &Unloadable| {
            shown.first() == Some(&self.in_force)
                && it.in_force_then != self.in_force
                && !it.history.contains(&self.in_force)
                && tree.is_later(shown, may_lag, it.history[0])
        };
        if self.unloadable.iter().all(is_replaced) {
            self.passed.extend(self.unloadable.drain(..).flat_map(|it| it.history));
            self.sure_at = self.sure_at.max(time);
        }
    }
}
