//! Whether some value function meets a set of comparisons: a linear program for given scaling
//! weights, and Nelder-Mead over those weights.

pub mod choquet_search;
#[cfg(feature = "highs")]
mod linear_program;
mod nelder_mead;
pub mod problem;
#[cfg(feature = "highs")]
pub mod reference;
mod rough_game;
mod rough_rows;
pub mod rows;
mod simplex;
mod tableau;
pub mod weight_search;
pub mod workspace;
