//! The evolutionary algorithms, generic over a [`problem::Problem`].

mod crowding;
pub mod informed;
pub mod location;
pub mod nemo;
pub mod population;
pub mod problem;
pub mod run;
