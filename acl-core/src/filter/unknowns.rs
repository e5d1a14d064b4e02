//! What keeps a filter from being exact, and what to make of it.

use std::cell::{Cell, RefCell};

use super::tree::Filter;
use crate::model::slots::Hit;

/// Comparing bools doubles a filter at each level.
const STEPS: usize = 200_000;

/// What to make of a condition that is a function.
#[derive(Clone, Copy)]
pub(super) struct Functions {
    /// Run it, and take its answer unless it looks at the object.
    pub(super) run: bool,
    /// Failing that, whether the caller is taken to pass it.
    pub(super) unknown: IfUnknown,
}

/// Whether a filter takes in the objects on which a condition's answer is not known.
#[derive(Clone, Copy)]
pub(super) enum IfUnknown {
    Include,
    Exclude,
}

impl IfUnknown {
    pub(super) fn objects(self) -> Filter {
        Filter::of(matches!(self, Self::Include))
    }

    pub(super) fn opposite(self) -> Self {
        match self {
            Self::Include => Self::Exclude,
            Self::Exclude => Self::Include,
        }
    }
}

/// What got in the way of an exact filter.
#[derive(Default)]
pub(super) struct Obstacles<'m> {
    /// Each function that was met, with its rule.
    pub(super) functions: RefCell<Vec<(Hit<'m>, &'m str)>>,
    steps: Cell<usize>,
}

impl Obstacles<'_> {
    pub(super) fn count_step(&self) {
        self.steps.set(self.steps.get() + 1);
    }

    pub(super) fn give_up(&self) {
        self.steps.set(STEPS + 1);
    }

    pub(super) fn is_too_large(&self) -> bool {
        self.steps.get() > STEPS
    }
}
