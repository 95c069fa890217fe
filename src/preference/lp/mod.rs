//! Whether some value function meets a set of comparisons: a linear program for given scaling
//! weights, and Nelder-Mead over those weights.
//!
//! The LP is a matrix game: find the mix of columns that maximises ε, the least margin of the rows.
//!
//! | Step | In `f64`, which has the last word | In `f32`, which steers Choquet searches |
//! | --- | --- | --- |
//! | Comparisons become rows | `rows` | `rows_f32` |
//! | The simplex method | `simplex` | `tableau_f32`, on an `active_set` of the rows |
//! | One LP | `workspace` | `active_set_lp` |
//!
//! `choquet_search` joins the two. It solves an LP at each of the weights that `weight_search` and
//! `nelder_mead` propose. `reference` does all of this with HiGHS and argmin.

mod active_set;
mod active_set_lp;
pub mod choquet_search;
mod keys;
#[cfg(feature = "highs")]
mod linear_program;
mod nelder_mead;
pub mod problem;
#[cfg(feature = "highs")]
pub mod reference;
pub mod rows;
mod rows_f32;
mod simplex;
mod tableau_f32;
pub mod weight_search;
pub mod workspace;
