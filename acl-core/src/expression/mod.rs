//! Conditions written in the policy, in a typed subset of CEL: from text to a checked tree.

pub(crate) mod declared;
pub(crate) mod duration;
mod lexer;
mod lists;
pub(crate) mod parser;
pub(crate) mod tree;
