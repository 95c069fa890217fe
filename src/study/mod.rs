//! The study: simulated users, sweeps, stored runs and their statistics.

pub mod design;
pub mod folder;
mod groundwork;
mod journal;
pub mod manifest;
pub mod merge;
pub mod optima;
pub mod record;
pub mod settings;
pub mod statistics;
mod study_file;
pub mod subject;
pub mod sweep;
pub mod testbed;
mod trial;
pub mod user;
