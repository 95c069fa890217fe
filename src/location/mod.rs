//! Facility location: the instance, its objectives, and the searches that know its structure.

pub mod candidates;
pub mod exact;
pub mod instance;
pub mod objectives;
pub mod problem;
pub mod search;
mod sorting;
