//! The algorithms, by name.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

use crate::base::text::suggestion;
use crate::error::{Error, Result, refuse};

/// A way to reach a decision maker's best plan. It is written and parsed as `nich10`,
/// `nich10-informed`, `ea-uvf`,
/// `ea-uvf1`, `ea-uvf2` or `guided`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
#[non_exhaustive]
pub enum Algorithm {
    /// NEMO-II-Ch, with a question after each so many generations, from 1.
    Nich(usize),
    /// The same, asking about the pair on which the functions that fit disagree most.
    NichInformed(usize),
    /// A baseline that ranks by the user's true value.
    EaUvf,
    /// A baseline that ranks by dominance, then by true value.
    EaUvf1,
    /// NSGA-II, with parents from a roulette wheel on true value.
    EaUvf2,
    /// Asks the questions that tell most about which plan is best.
    Guided,
}

/// The paper's six, then ours.
const NAMED: [(&str, Algorithm); 7] = [
    ("nich5", Algorithm::Nich(5)),
    ("nich10", Algorithm::Nich(10)),
    ("nich20", Algorithm::Nich(20)),
    ("ea-uvf", Algorithm::EaUvf),
    ("ea-uvf1", Algorithm::EaUvf1),
    ("ea-uvf2", Algorithm::EaUvf2),
    ("guided", Algorithm::Guided),
];

impl Algorithm {
    pub(crate) fn of_paper() -> Vec<Self> {
        NAMED[..6].iter().map(|named| named.1).collect()
    }

    pub(crate) fn asks(self) -> bool {
        self.ask_every().is_some() || self == Self::Guided
    }

    /// The generations between two questions of either kind of NEMO-II-Ch.
    pub(crate) fn ask_every(self) -> Option<usize> {
        match self {
            Self::Nich(every) | Self::NichInformed(every) => Some(every),
            _ => None,
        }
    }

    pub(crate) fn is_informed(self) -> bool {
        matches!(self, Self::NichInformed(_))
    }

    pub(crate) fn check(self) -> Result<()> {
        if self.ask_every() == Some(0) {
            refuse!(BadSetting, "{self}: a question can come every generation at the most");
        }
        Ok(())
    }

    /// Its place among the named algorithms; a number past them for another `nichK`. An
    /// informed one has that of its plain twin.
    pub(crate) fn ordinal(self) -> usize {
        match (NAMED.iter().position(|named| named.1 == self), self) {
            (Some(position), _) => position,
            (None, Self::Nich(every)) => NAMED.len() + every % 1000,
            (None, Self::NichInformed(every)) => Self::Nich(every).ordinal(),
            (None, _) => unreachable!("the others are all named"),
        }
    }
}

impl FromStr for Algorithm {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let name = name.trim().to_lowercase();
        if let Some(every @ 1..) = name.strip_prefix("nich").and_then(|digits| digits.parse().ok())
        {
            return Ok(Self::Nich(every));
        }
        if let Some(Ok(Self::Nich(every))) = name.strip_suffix("-informed").map(str::parse) {
            return Ok(Self::NichInformed(every));
        }
        match NAMED.iter().find(|named| named.0 == name) {
            Some(named) => Ok(named.1),
            None => refuse!(
                BadSetting,
                "there is no algorithm {name:?}{}",
                suggestion(
                    &name,
                    NAMED.map(|named| named.0).into_iter().chain(["nich10-informed"])
                )
            ),
        }
    }
}

impl fmt::Display for Algorithm {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Nich(every) => write!(out, "nich{every}"),
            Self::NichInformed(every) => write!(out, "nich{every}-informed"),
            _ => out.write_str(NAMED[self.ordinal()].0),
        }
    }
}

impl TryFrom<String> for Algorithm {
    type Error = Error;

    fn try_from(name: String) -> Result<Self> {
        name.parse()
    }
}

impl From<Algorithm> for String {
    fn from(algorithm: Algorithm) -> Self {
        algorithm.to_string()
    }
}
