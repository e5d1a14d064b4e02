//! The bounds on a policy. Raising one is safe; lowering one would strand stored policies.

/// Levels in the role hierarchy or the resource tree.
pub(crate) const DEPTH: usize = 256;

/// Scopes that lie within each other.
pub(crate) const SCOPE_DEPTH: usize = 16;

/// Levels of `all`, `any` and `not` in one condition.
pub(crate) const CONDITION_DEPTH: usize = 32;

/// The text of one expression, and its levels of parentheses, `!`, lists and calls.
pub(crate) const EXPRESSION_BYTES: usize = 4096;
pub(crate) const EXPRESSION_DEPTH: usize = 32;

/// Ancestors, summed over every distinct list of parents.
pub(crate) const ANCESTORS: usize = 20_000_000;

/// A parameter stands within this many leading segments, so that positions fit one word.
pub(crate) const PARAMETER_SEGMENTS: usize = 64;

#[cfg(feature = "serde")]
pub(crate) use file::*;

#[cfg(feature = "serde")]
mod file {
    pub(crate) const FILE_BYTES: usize = 64 << 20;

    /// Nested lists and tables: room for the deepest condition, which takes two a level.
    pub(crate) const NESTING: usize = 2 * super::CONDITION_DEPTH + 8;

    /// Slots that a file's rules multiply out to.
    pub(crate) const SLOTS: usize = 5_000_000;

    /// Routes derived from the resource tree, and the bytes of their paths.
    pub(crate) const DERIVED_ROUTES: usize = 1_000_000;
    pub(crate) const DERIVED_ROUTE_BYTES: usize = 64 << 20;

    /// Problems listed for one file; the rest are counted.
    pub(crate) const PROBLEMS: usize = 100;
}
