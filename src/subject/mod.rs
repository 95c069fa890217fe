//! Which kind of problem is at hand. Decisions, studies and pages all ask this one type.

pub mod testbed;

use crate::alternatives::Alternatives;
use crate::error::{Result, refuse};
use crate::location::instance::Instance;
use crate::model::front::Point;
use crate::model::identity::Identity;
use crate::model::legend::Legend;
use crate::model::{Plan, Provenance};
use testbed::Testbed;

#[derive(Clone)]
pub enum Subject {
    /// A plan is a set of sites.
    Sites(Instance),
    /// A plan is one row of a table.
    Rows(Alternatives),
    /// Any other problem, such as a knapsack. Only its own operators can look into a plan.
    Testbed(Box<Testbed>),
}

impl Subject {
    pub fn instance(&self) -> Option<&Instance> {
        match self {
            Self::Sites(instance) => Some(instance),
            Self::Rows(_) | Self::Testbed(_) => None,
        }
    }

    pub fn identity(&self) -> Identity {
        match self {
            Self::Sites(instance) => instance.identity(),
            Self::Rows(table) => table.identity(),
            Self::Testbed(testbed) => testbed.identity(),
        }
    }

    pub fn provenance(&self) -> &Provenance {
        match self {
            Self::Sites(instance) => instance.provenance(),
            Self::Rows(table) => &table.rows().provenance,
            Self::Testbed(testbed) => &testbed.provenance,
        }
    }

    pub fn legend(&self) -> Legend {
        match self {
            Self::Sites(instance) => instance.legend(),
            Self::Rows(table) => table.rows().legend.clone(),
            Self::Testbed(testbed) => testbed.legend.clone(),
        }
    }

    /// What heads a report on it.
    pub fn title(&self) -> String {
        match self {
            Self::Sites(instance) => {
                let file = std::path::Path::new(&instance.demand().file).file_name();
                file.unwrap_or_default().to_string_lossy().into()
            }
            Self::Rows(_) => "a table of alternatives".into(),
            Self::Testbed(testbed) => testbed.title.clone(),
        }
    }

    /// What one of the things to choose from is called.
    pub fn noun(&self) -> &'static str {
        match self {
            Self::Sites(_) | Self::Testbed(_) => "plan",
            Self::Rows(_) => "alternative",
        }
    }

    /// A candidate, with its ids and its objectives in their own units.
    pub fn plan(&self, point: &Point) -> Plan {
        match self {
            Self::Sites(instance) => instance.plan_with(&point.plan, &point.costs),
            Self::Rows(table) => table.plan(point.plan[0]),
            Self::Testbed(testbed) => testbed.plan(point, Vec::new()),
        }
    }

    /// The plan of these ids, of which there is at least one. `origin` names them in errors.
    pub fn find(&self, origin: &str, ids: &[String]) -> Result<Plan> {
        match self {
            Self::Sites(instance) => instance.checked_plan(origin, ids),
            Self::Rows(table) => table.find(origin, &ids[0]),
            Self::Testbed(testbed) => refuse!("{origin}: {} has no ids", testbed.title),
        }
    }
}
