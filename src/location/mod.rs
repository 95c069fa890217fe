//! Facility location: the instance, its objectives, and the searches that know its structure.
//!
//! `exact` and `search` are written for the paper's problem, and `stated` for any. `candidates`,
//! `pareto_front`, `solve` and `survey` choose between them.

pub mod candidates;
pub mod exact;
pub mod instance;
pub mod objectives;
pub mod pareto_front;
pub mod problem;
pub mod search;
pub mod solve;
mod sorting;
pub mod stated;
pub mod survey;
