//! What a study is of.

use super::testbed::Testbed;
use crate::error::{Result, refuse};
use crate::location::instance::Instance;
use crate::model::identity::Identity;
use crate::model::legend::Legend;

const PAPER_SIZES: [usize; 2] = [4, 5];
/// The p in the cells of a problem that has none.
pub const NO_SIZE: usize = 0;

#[derive(Clone, Copy)]
pub enum Subject<'a> {
    Location(&'a Instance),
    Testbed(&'a Testbed),
}

impl Subject<'_> {
    pub fn identity(self) -> Identity {
        match self {
            Self::Location(instance) => instance.identity(),
            Self::Testbed(testbed) => testbed.identity(),
        }
    }

    pub fn legend(self) -> Legend {
        match self {
            Self::Location(instance) => instance.legend(),
            Self::Testbed(testbed) => testbed.legend.clone(),
        }
    }

    pub fn has_papers_objectives(self) -> bool {
        matches!(self, Self::Location(instance) if instance.statement().has_papers_objectives())
    }

    /// The values of p: those given, once they are checked, or the default.
    pub fn sizes(self, given: Option<&[usize]>) -> Result<Vec<usize>> {
        match (self, given) {
            (Self::Testbed(_), None) => Ok(vec![NO_SIZE]),
            (Self::Testbed(testbed), Some(_)) => refuse!(
                BadSetting,
                "⟨p⟩ counts sites, and {} has none; leave it out",
                testbed.title
            ),
            (Self::Location(instance), _) => {
                let own = instance.own_p().map_or(PAPER_SIZES.into(), |p| vec![p]);
                given.unwrap_or(&own).iter().map(|&p| instance.choices(p).map(|_| p)).collect()
            }
        }
    }
}

/// `, p = 4`, for the end of a title.
pub fn at_size(p: usize) -> String {
    if p == NO_SIZE { String::new() } else { format!(", p = {p}") }
}
