//! The passes over the demand points that some objectives need.
//!
//! One pass of the kernel gives all the usual statistics of one group of people's trips, with two
//! radii. Objectives are packed into as few passes as will hold them, so the paper's five take one
//! in any order, and a limit on one of them, or on a sum over sites, takes none more. Attendance
//! sums another function of the distance, and so has a pass to itself.

use std::sync::Arc;

use wide::f32x16;

use super::catalogue::{Form, Formula, Weighing};
use super::objective::Objective;
use super::statistic::Statistic;
use crate::base::sorting::StableSort;
use crate::location::instance::masses::Masses;

/// Where an objective's amount comes from.
#[derive(Clone, Copy)]
pub enum Source {
    Summary { pass: usize, statistic: Statistic },
    SiteSum,
    Joint,
    Formula(Formula),
}

#[derive(Clone)]
pub struct Pass {
    pub masses: Arc<Masses>,
    /// The demand column that counts as the people.
    group: Option<String>,
    /// The greatest stored distances within its radii. The first `radius_count` are in use.
    pub radii: [f32; 2],
    pub radius_count: usize,
    /// Of a pass for attendance. Its first sum is then of how far within this the trips are, and
    /// gives no mean.
    pub reach: Option<f32>,
    /// Whether an objective reads these. If none does, they need not be right.
    pub has_variance: bool,
    pub has_longest: bool,
    /// The lanes that count toward the longest trip, unless all do: those where the group has people.
    pub members: Option<Vec<f32x16>>,
}

impl Pass {
    fn over(masses: &Arc<Masses>, group: Option<String>) -> Self {
        Self {
            masses: masses.clone(),
            group,
            radii: [0.0; 2],
            radius_count: 0,
            reach: None,
            has_variance: false,
            has_longest: false,
            members: None,
        }
    }

    /// A block's distances, with zeros for the points that do not count toward the longest trip.
    #[inline(always)]
    pub fn of_members(&self, block: usize, lengths: f32x16) -> f32x16 {
        match &self.members {
            Some(members) => lengths & members[block],
            None => lengths,
        }
    }

    /// From its first sum, or a change in that.
    #[inline(always)]
    pub fn attendance_of(&self, sum: f64) -> f64 {
        self.reach.map_or(0.0, |reach| sum * self.masses.people_per_weight / f64::from(reach))
    }

    fn can_serve(&self, objective: &Objective, statistic: Statistic) -> bool {
        let is_same_group = self.group == objective.term.group;
        match statistic {
            _ if statistic == Statistic::Attendance || self.reach.is_some() => false,
            Statistic::Longest => is_same_group,
            Statistic::Within => {
                let has_radius = self.slot_of(objective.inputs.threshold).is_some();
                is_same_group && (has_radius || self.radius_count < self.radii.len())
            }
            _ => Arc::ptr_eq(&self.masses, &objective.inputs.masses),
        }
    }

    fn slot_of(&self, radius: f32) -> Option<usize> {
        self.radii[..self.radius_count].iter().position(|&own| own == radius)
    }

    /// Returns the statistic of this pass that is the objective's amount.
    fn serve(&mut self, objective: &Objective, statistic: Statistic) -> Statistic {
        match statistic {
            Statistic::Within => return self.serve_radius(objective.inputs.threshold),
            Statistic::Attendance => self.reach = Some(objective.inputs.threshold),
            Statistic::Variance => self.has_variance = true,
            Statistic::Longest => {
                self.has_longest = true;
                let has_people = |people: &f32x16| people.simd_gt(f32x16::ZERO);
                let lanes = self.masses.rounded_people.iter().map(has_people);
                self.members = self.group.is_some().then(|| lanes.collect());
            }
            _ => {}
        }
        statistic
    }

    fn serve_radius(&mut self, radius: f32) -> Statistic {
        let slot = self.slot_of(radius).unwrap_or(self.radius_count);
        self.radii[slot] = radius;
        self.radius_count = self.radius_count.max(slot + 1);
        [Statistic::Within, Statistic::WithinSecond][slot]
    }
}

/// The passes for these terms, and each term's source. There is always a pass, over `everyone` if no
/// term needs one, since a search follows its mean square across plateaus.
pub fn pack(terms: &[Objective], everyone: &Arc<Masses>) -> (Vec<Pass>, Vec<Source>) {
    let mut passes: Vec<Pass> = Vec::new();
    let mut sources = vec![Source::SiteSum; terms.len()];
    // A sum of distances needs its own weights, while the others can share any pass of their group.
    let mut order = Vec::from_iter(0..terms.len());
    order.order_by_key(|&term| terms[term].term.definition.weighing == Weighing::Never);
    for term in order {
        let objective = &terms[term];
        sources[term] = match objective.term.definition.form {
            Form::SiteSum => Source::SiteSum,
            Form::Joint(_) => Source::Joint,
            Form::Other(formula) => Source::Formula(formula),
            Form::Statistic(statistic) => {
                let fitting = passes.iter().position(|pass| pass.can_serve(objective, statistic));
                let pass = fitting.unwrap_or_else(|| {
                    passes.push(Pass::over(&objective.inputs.masses, objective.term.group.clone()));
                    passes.len() - 1
                });
                Source::Summary { pass, statistic: passes[pass].serve(objective, statistic) }
            }
        };
    }
    if passes.is_empty() {
        passes.push(Pass::over(everyone, None));
    }
    (passes, sources)
}
