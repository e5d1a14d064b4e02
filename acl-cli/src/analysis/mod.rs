//! A policy's infinitely many questions, as the few classes that can have different answers.

pub mod diagram;
pub mod grid;
pub mod heirs;
pub mod outcomes;
pub mod paths;
pub mod requests;
pub mod rule_chain;
