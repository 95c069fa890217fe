//! Facility location: the instance, the evaluation of its plans, and the searches among them.
//!
//! Each module builds on those before it: `instance`, `effort`, `objectives`, `space`; then `search`
//! and `exact`; then `proof`; `solve`, which combines them; and on those, what the rest of the crate calls.

pub mod additions;
pub mod candidates;
pub mod comparison;
pub mod coverage;
pub mod effort;
pub mod exact;
pub mod instance;
pub mod objectives;
pub mod optima;
pub mod pareto_front;
pub mod problem;
pub mod proof;
pub mod search;
pub mod solve;
pub mod space;
#[cfg(test)]
pub mod tests;
