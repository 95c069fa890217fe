//! Vectors of costs, their ranges and their Pareto fronts, whatever the plans are.

pub mod front;
mod index;
mod scale;

pub use scale::Scale;

/// The number of objectives.
pub const COUNT: usize = 5;

/// The objectives, turned so that less is better in all of them.
pub type Costs = [f64; COUNT];
