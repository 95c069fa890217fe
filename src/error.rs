//! The crate's one error type.

use std::{io, path::Path};

/// Whose problem an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file, flag or argument is wrong.
    Input,
    /// The system refused something, such as a write to a full disk.
    System,
}

/// A failure, with a message that names the file, the place and the cause.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// A result whose failure is an [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// Whether the input or the system is at fault.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Input, message: message.into() }
    }

    pub(crate) fn system(message: impl Into<String>) -> Self {
        Self { kind: ErrorKind::System, message: message.into() }
    }

    pub(crate) fn reading(path: impl AsRef<Path>, cause: io::Error) -> Self {
        Self::input(format!("{}: cannot read: {cause}", path.as_ref().display()))
    }

    pub(crate) fn writing(path: &Path, cause: io::Error) -> Self {
        Self::system(format!("{}: cannot write: {cause}", path.display()))
    }
}

/// Returns an input error with a formatted message.
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::error::Error::input(format!($($message)*)))
    };
}
pub(crate) use refuse;
