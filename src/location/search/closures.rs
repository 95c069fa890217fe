//! The facilities that cost least to close.
//!
//! A site changes nothing for the points of a facility that is far from it. So of all the far ones, it
//! need only be swapped with those whose closing costs least.

use crate::location::instance::criteria::Criteria;
use crate::location::instance::criteria::statistic::Statistic;
use crate::location::objectives::neighbourhood::Neighbourhood;
use crate::model::Costs;

/// This many are listed. For one sum over the points, the first that is far would do.
const LISTED: usize = 8;
/// Under any other value a move changes the cost of closing far facilities too, if little. So after
/// each move, this many of them in turn are valued anew.
const REVALUED_PER_MOVE: usize = 16;

/// How much a move changes what other moves are worth, far from it.
#[derive(Clone, Copy, PartialEq)]
pub enum Coupling {
    /// Not at all: the value is one sum over the points.
    Local,
    Slight,
    /// An objective depends on all sites at once.
    Global,
}

impl Coupling {
    pub fn of(criteria: &Criteria) -> Self {
        use Statistic::{Attendance, Mean, Total, Within};

        let statistic = match criteria.objectives() {
            [only] if criteria.is_separable() => only.term.definition.statistic(),
            _ => None,
        };
        match statistic {
            Some(Mean | Total | Within | Attendance) => Self::Local,
            _ if criteria.objectives().iter().any(|own| own.joint.is_some()) => Self::Global,
            _ => Self::Slight,
        }
    }
}

pub struct CheapestClosures {
    pub coupling: Coupling,
    /// By facility: how much the value rises if it closes, and whether that must be found anew.
    costs: Vec<f64>,
    is_outdated: Vec<bool>,
    outdated: Vec<usize>,
    next_revalued: usize,
    /// The cheapest first; empty when the plan has changed since.
    listed: Vec<usize>,
}

impl CheapestClosures {
    pub fn new(most_facilities: usize, coupling: Coupling) -> Self {
        Self {
            coupling,
            costs: vec![0.0; most_facilities],
            is_outdated: vec![false; most_facilities],
            outdated: Vec::new(),
            next_revalued: 0,
            listed: Vec::new(),
        }
    }

    /// The plan has changed, and with it the points of these facilities.
    pub fn outdate(&mut self, facilities: &[usize]) {
        self.listed.clear();
        for &facility in facilities {
            if !std::mem::replace(&mut self.is_outdated[facility], true) {
                self.outdated.push(facility);
            }
        }
    }

    #[inline]
    pub fn listed(&self) -> &[usize] {
        &self.listed
    }

    #[inline]
    pub fn update(&mut self, neighbourhood: &mut Neighbourhood, value: &dyn Fn(&Costs) -> f64) {
        if self.listed.is_empty() {
            self.revalue(neighbourhood, value);
            self.list(neighbourhood.facilities.movable());
        }
    }

    fn revalue(&mut self, neighbourhood: &mut Neighbourhood, value: &dyn Fn(&Costs) -> f64) {
        let movable = neighbourhood.facilities.movable();
        let in_turn = match self.coupling {
            Coupling::Local => 0,
            Coupling::Slight => REVALUED_PER_MOVE.min(movable.len()),
            Coupling::Global => movable.len(),
        };
        for _ in 0..in_turn {
            self.next_revalued = (self.next_revalued + 1) % movable.len();
            self.outdate(&[movable.start + self.next_revalued]);
        }
        let with_all = value(&neighbourhood.score.costs);
        for facility in self.outdated.drain(..) {
            self.is_outdated[facility] = false;
            if movable.contains(&facility) {
                let without = neighbourhood.costs_without(facility);
                self.costs[facility] = value(&without) - with_all;
            }
        }
    }

    fn list(&mut self, movable: std::ops::Range<usize>) {
        let mut dearest_listed = f64::INFINITY;
        for facility in movable {
            let cost = self.costs[facility];
            if cost >= dearest_listed && self.listed.len() == LISTED {
                continue;
            }
            self.listed.truncate(LISTED - 1);
            let place = self.listed.partition_point(|&other| self.costs[other] <= cost);
            self.listed.insert(place, facility);
            dearest_listed = self.costs[self.listed[self.listed.len() - 1]];
        }
    }
}
