//! From answers to fronts. Nothing here knows of places, users' functions or enumeration:
//! only cost vectors and comparisons come in.

pub mod answers;
pub mod lp;
pub mod model;
pub mod plan_set;
pub mod pool;
pub mod ranking;
pub mod tally;

use serde::{Deserialize, Serialize};

pub const MOST_OBJECTIVES: usize = 10;
/// ε counts as positive above this.
const COMPATIBLE: f64 = 1e-9;

/// A decision maker's reply to "which of these two plans do you prefer?".
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Answer {
    /// The first is better.
    A,
    /// The second is better.
    B,
    /// They are equally good.
    Same,
}

/// The place of the best among the plans of a question; `None` if they are equally good.
pub type Pick = Option<usize>;

impl Answer {
    pub(crate) fn pick(self) -> Pick {
        match self {
            Self::A => Some(0),
            Self::B => Some(1),
            Self::Same => None,
        }
    }

    /// Of a pair.
    pub(crate) fn of(pick: Pick) -> Self {
        pick.map_or(Self::Same, |place| if place == 0 { Self::A } else { Self::B })
    }

    /// The answer of someone for whom the lower value is better.
    pub fn preferring_lower(a: f64, b: f64) -> Self {
        match a.partial_cmp(&b) {
            Some(std::cmp::Ordering::Less) => Self::A,
            Some(std::cmp::Ordering::Greater) => Self::B,
            _ => Self::Same,
        }
    }
}
