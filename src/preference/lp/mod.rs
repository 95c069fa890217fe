//! Whether some value function meets a set of comparisons: a linear program for given scaling
//! weights, and Nelder-Mead over those weights.
//!
//! The LP is a matrix game: find the mix of columns that maximises ε, the least margin of the rows.
//!
//! | Step | In `f64`, which has the last word | In `f32`, which steers Choquet searches |
//! | --- | --- | --- |
//! | Comparisons become rows | `rows` | `rows_f32` |
//! | The simplex method | `simplex` | On a `subproblem`: `lane_tableau`, or `lone_tableau` |
//! | One LP | `workspace` | `active_set_lp` |
//!
//! `choquet_search` joins the two. It needs an LP at each of the weights that `weight_search` and
//! `nelder_mead` propose. A `batch` solves those of many searches at once, and `interleave` fills one
//! from many runs. `reference` solves the same problems with HiGHS and argmin.

mod active_set;
mod active_set_lp;
pub mod batch;
pub mod choquet_search;
mod gather;
pub mod interleave;
mod lane_problems;
mod lane_tableau;
#[cfg(feature = "highs")]
mod linear_program;
mod lone_tableau;
mod mix;
mod nelder_mead;
#[cfg(test)]
mod plain_tableau;
pub mod problem;
#[cfg(feature = "highs")]
pub mod reference;
pub mod rows;
mod rows_f32;
mod simplex;
mod subproblem;
#[cfg(test)]
mod tests;
mod vector;
pub mod weight_search;
pub mod workspace;
