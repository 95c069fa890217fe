//! The evolutionary algorithms, generic over a [`problem::Problem`].

pub mod any;
mod crowding;
pub mod ea_uvf;
pub mod nemo;
pub mod population;
pub mod problem;
pub mod run;
pub mod selector;
#[cfg(test)]
mod solver_tests;
