//! Vectors of costs, their ranges and their Pareto fronts, whatever the plans are.

pub mod front;
pub mod incumbents;
mod index;
mod scale;
mod survey;

pub use scale::Scale;
pub use survey::Survey;

/// The most objectives. Code that serves any number of them works at this width, with zeros after
/// the last.
pub const WIDEST: usize = 10;

/// The objectives, turned so that less is better in all of them.
pub type Costs<const N: usize = WIDEST> = [f64; N];

/// Cut short, or filled up with zeros.
#[inline(always)]
pub fn resized<const N: usize>(numbers: &[f64]) -> [f64; N] {
    std::array::from_fn(|k| numbers.get(k).copied().unwrap_or(0.0))
}
