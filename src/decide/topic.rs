//! What a decision is about.

use crate::alternatives::Alternatives;
use crate::error::Result;
use crate::location::space::SearchSpace;
use crate::model::Plan;
use crate::model::front::Point;
use crate::model::identity::Identity;
use crate::model::legend::Legend;
use crate::model::sizes::Sizes;

pub enum Topic {
    Sites(SearchSpace),
    Rows(Alternatives),
}

impl Topic {
    pub fn identity(&self) -> Identity {
        match self {
            Self::Sites(space) => space.instance.identity(),
            Self::Rows(table) => table.identity(),
        }
    }

    /// The ids in a plan.
    pub fn sizes(&self) -> Sizes {
        self.space().map_or(1.into(), |space| space.sizes)
    }

    pub fn space(&self) -> Option<&SearchSpace> {
        if let Self::Sites(space) = self { Some(space) } else { None }
    }

    pub fn legend(&self) -> Legend {
        match self {
            Self::Sites(space) => space.instance.legend(),
            Self::Rows(table) => table.rows().legend.clone(),
        }
    }

    pub fn plan(&self, point: &Point) -> Plan {
        match self {
            Self::Sites(space) => space.instance.plan_with(&point.plan, &point.costs),
            Self::Rows(table) => table.plan(point.plan[0]),
        }
    }

    /// The plan of these ids, of which there are as many as [`Self::sizes`] allows. `origin` names
    /// them in errors.
    pub fn find(&self, origin: &str, ids: &[String]) -> Result<Plan> {
        match self {
            Self::Sites(space) => space.instance.checked_plan(origin, ids),
            Self::Rows(table) => table.find(origin, &ids[0]),
        }
    }
}
