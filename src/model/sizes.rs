//! How many sites a plan may have.

use std::ops::RangeInclusive;
use std::{fmt, str::FromStr};

use crate::error::{Error, Result, refuse};

/// The sites in a plan, open ones included: one number, or any in a range. It is made from `4` or
/// `3..=8`, and written and parsed as `4` or `3..8`, with both ends included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(from = "Stored", into = "Stored")]
pub struct Sizes {
    pub(crate) fewest: usize,
    pub(crate) most: usize,
}

#[derive(serde::Serialize, serde::Deserialize)]
#[serde(untagged)]
enum Stored {
    One(usize),
    Range([usize; 2]),
}

impl Sizes {
    /// The number, unless it is a range.
    pub(crate) fn only(self) -> Option<usize> {
        (self.fewest == self.most).then_some(self.most)
    }

    pub(crate) fn contains(self, size: usize) -> bool {
        (self.fewest..=self.most).contains(&size)
    }
}

impl From<usize> for Sizes {
    fn from(p: usize) -> Self {
        Self { fewest: p, most: p }
    }
}

impl From<RangeInclusive<usize>> for Sizes {
    fn from(range: RangeInclusive<usize>) -> Self {
        Self { fewest: *range.start(), most: *range.end() }
    }
}

impl From<Stored> for Sizes {
    fn from(stored: Stored) -> Self {
        match stored {
            Stored::One(p) => p.into(),
            Stored::Range([fewest, most]) => Self { fewest, most },
        }
    }
}

impl From<Sizes> for Stored {
    fn from(sizes: Sizes) -> Self {
        sizes.only().map_or(Self::Range([sizes.fewest, sizes.most]), Self::One)
    }
}

impl FromStr for Sizes {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (fewest, most) =
            text.split_once("..=").or(text.split_once("..")).unwrap_or((text, text));
        match (fewest.trim().parse(), most.trim().parse()) {
            (Ok(fewest), Ok(most)) => Ok(Self { fewest, most }),
            _ => refuse!(BadSetting, "p is a whole number such as 4, or a range such as 3..8"),
        }
    }
}

impl fmt::Display for Sizes {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.only() {
            Some(p) => write!(out, "{p}"),
            None => write!(out, "{}..{}", self.fewest, self.most),
        }
    }
}
