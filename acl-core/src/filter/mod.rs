//! What is left of a check when the object is not known: a condition on its attributes.

pub(crate) mod answers;
mod comparison;
mod handing_on;
mod held_roles;
mod likely_object;
mod logic;
mod matching;
mod partial;
mod printing;
mod rewrite;
pub(crate) mod scope_cases;
pub(crate) mod tree;
mod unknowns;
