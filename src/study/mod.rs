//! The study: simulated users, sweeps, stored runs and their statistics.

pub mod design;
pub mod folder;
mod journal;
pub mod manifest;
pub mod merge;
pub mod noise;
pub mod optima;
pub mod record;
mod schedule;
pub mod settings;
mod setup;
pub mod statistics;
mod study_file;
pub mod sweep;
mod targets;
mod trial;
pub mod user;
mod worker;
