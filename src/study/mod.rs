//! The study: simulated users, sweeps, stored runs and their statistics.

pub mod algorithm;
pub mod design;
pub mod folder;
mod journal;
pub mod manifest;
pub mod merge;
pub mod statistics;
pub mod sweep;
pub mod trial;
pub mod user;
pub mod yardstick;
