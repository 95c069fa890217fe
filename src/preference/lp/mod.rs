//! Whether some value function meets a set of comparisons: a linear program for given scaling
//! weights, and Nelder-Mead over those weights.

mod nelder_mead;
pub mod problem;
#[cfg(feature = "highs")]
pub mod reference;
pub mod rows;
mod simplex;
pub mod workspace;
