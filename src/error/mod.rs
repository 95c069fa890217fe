//! The crate's one error type.

pub mod message;

use std::{io, path::Path};

/// Whose problem an [`Error`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file, setting or argument is wrong.
    Input,
    /// The system refused something, such as a write to a full disk.
    System,
    /// Nobody's: a progress callback asked to stop.
    Cancelled,
}

/// What went wrong, for a caller that can do something about it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// A setting or an argument is out of range, or names something that is not there.
    BadSetting,
    /// A file or an array holds something that cannot be used.
    BadData,
    /// A file cannot be opened or read.
    Unreadable,
    /// A file is of a format that is not read, or comes from a newer release.
    UnknownFormat,
    /// The data is larger than the stated limits.
    PastLimit,
    /// There are too many plans to enumerate.
    TooManyPlans,
    /// No plan meets the limits and the capacities, or none was found that does.
    NoPlan,
    /// Stored results belong to other data or settings.
    Mismatch,
    /// Another process has the sweep's folder.
    InUse,
    /// A file cannot be written.
    Unwritable,
    /// The system refused a thread, a port or the like.
    NoResource,
    /// A progress callback asked to stop.
    Cancelled,
}

/// A failure, with a message that names the file, the place and the cause.
#[derive(Debug, thiserror::Error)]
#[error("{}", message::plain(.message))]
pub struct Error {
    reason: Reason,
    /// With its settings marked.
    message: String,
}

/// A result whose failure is an [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// Whether the input or the system is at fault.
    pub fn kind(&self) -> ErrorKind {
        match self.reason {
            Reason::Unwritable | Reason::NoResource => ErrorKind::System,
            Reason::Cancelled => ErrorKind::Cancelled,
            _ => ErrorKind::Input,
        }
    }

    /// What went wrong.
    pub fn reason(&self) -> Reason {
        self.reason
    }

    /// The message, with each setting that it names spelled as your own users know it. By itself
    /// it uses the names of the fields, such as `demand_columns`.
    ///
    /// ```
    /// let mut source = nemoloc::Source::default();
    /// source.radii = Some([10.0, 5.0]);
    /// let error = source.load().err().unwrap();
    /// assert!(error.to_string().starts_with("radii 10,5: in the wrong order"));
    /// assert!(error.message_with(|name| name.to_uppercase()).starts_with("RADII 10,5"));
    /// ```
    pub fn message_with(&self, spell: impl Fn(&str) -> String) -> String {
        message::spelled(&self.message, spell)
    }

    pub(crate) fn new(reason: Reason, message: impl Into<String>) -> Self {
        Self { reason, message: message.into() }
    }

    pub(crate) fn data(message: impl Into<String>) -> Self {
        Self::new(Reason::BadData, message)
    }

    pub(crate) fn reading(path: impl AsRef<Path>, cause: io::Error) -> Self {
        let is_too_large = cause.kind() == io::ErrorKind::FileTooLarge;
        let reason = if is_too_large { Reason::PastLimit } else { Reason::Unreadable };
        Self::new(reason, format!("{}: cannot read: {cause}", path.as_ref().display()))
    }

    pub(crate) fn writing(path: &Path, cause: io::Error) -> Self {
        Self::new(Reason::Unwritable, format!("{}: cannot write: {cause}", path.display()))
    }
}

/// Returns an error with a [`Reason`], which is `BadData` unless named, and a formatted message.
macro_rules! refuse {
    ($reason:ident, $($message:tt)*) => {
        return Err($crate::error::Error::new($crate::error::Reason::$reason, format!($($message)*)))
    };
    ($($message:tt)*) => {
        return Err($crate::error::Error::data(format!($($message)*)))
    };
}
pub(crate) use refuse;
