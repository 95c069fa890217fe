//! What all problems have in common: objectives and their directions, vectors of costs, their
//! scales and fronts, and a plan that has been chosen.

pub mod algorithm;
mod costs;
pub mod front;
pub mod identity;
pub mod incumbents;
mod index;
pub mod legend;
mod pareto_set;
mod plan;
pub mod problem;
mod provenance;
mod scale;
pub mod sizes;
pub mod weights;

pub use costs::{Costs, End, WIDEST, resized};
pub use pareto_set::ParetoSet;
pub use plan::Plan;
pub use provenance::Provenance;
pub use scale::Scale;
