//! Whole jobs, from settings to written files, as the library, the commands and Python all run them.

#[cfg(feature = "cli")]
pub mod outputs;
pub mod sweep;
