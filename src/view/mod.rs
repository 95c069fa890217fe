//! All that is drawn: one map drawer, a sweep's report, and the pages.

pub mod map;
#[cfg(feature = "cli")]
pub mod pages;
mod render;
pub mod report;
mod service;
pub mod sizes;
pub mod verdict;
pub mod wording;
