//! The evolutionary algorithms, generic over a [`Problem`](crate::Problem).

pub mod any;
mod crowding;
pub mod ea_uvf;
pub mod nemo;
pub mod population;
pub mod run;
pub mod selector;
#[cfg(test)]
mod solver_tests;
