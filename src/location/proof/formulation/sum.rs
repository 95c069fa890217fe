//! A weighted sum of terms, taken apart by how each depends on the plan.

use std::sync::Arc;

use wide::bytemuck::cast_slice;

use super::trip_costs::{Step, TripCosts};
use crate::base::lanes::LANES;
use crate::location::instance::Instance;
use crate::location::instance::criteria::catalogue::Form;
use crate::location::instance::criteria::objective::Objective;
use crate::location::instance::criteria::share::Share;
use crate::location::instance::criteria::statistic::Statistic;
use crate::location::proof::certificate::Minorant;
use crate::location::space::SearchSpace;
use crate::model::End;

/// What each point pays, times the part of it that goes to the rivals.
pub struct Defection {
    pub share: Arc<Share>,
    pub costs: Vec<f64>,
}

impl Defection {
    /// For each point, 1 and the open sites' odds. Dividing the cost and the other sites' odds by this
    /// gives the same function without open sites.
    pub fn head_starts(&self, instance: &Instance) -> Vec<[f64; LANES]> {
        let mut head_starts = vec![[1.0; LANES]; instance.distances().blocks()];
        for &site in instance.open() {
            let odds: &[f32] = cast_slice(self.share.odds(site));
            for (sum, &odds) in head_starts.as_flattened_mut().iter_mut().zip(odds) {
                *sum += f64::from(odds);
            }
        }
        head_starts
    }
}

/// Only `constant` and `site_costs` can be negative.
pub struct Sum {
    pub constant: f64,
    /// The sum of the sizes of the constant's terms.
    pub magnitude: f64,
    pub site_costs: Vec<f64>,
    pub trips: TripCosts,
    /// Paid by the points that have a site within the radius.
    pub exposures: Vec<Step>,
    /// Paid by the points that have fewer than two.
    pub double_covers: Vec<Step>,
    pub defections: Vec<Defection>,
    /// Whether the trips are those of the assignment under capacities, and never of the nearest site.
    pub follows_assignment: bool,
}

impl Sum {
    pub fn of_constant(instance: &Instance, constant: f64) -> Self {
        Self {
            constant,
            magnitude: constant.abs(),
            site_costs: vec![0.0; instance.free().len()],
            trips: TripCosts::default(),
            exposures: Vec::new(),
            double_covers: Vec::new(),
            defections: Vec::new(),
            follows_assignment: true,
        }
    }

    /// The people who lack room, if there are capacities.
    pub fn of_shortage(space: &SearchSpace) -> Option<Self> {
        let instance = &space.instance;
        let capacities = space.criteria.capacities.as_ref()?;
        let mut sum = Self::of_constant(instance, -capacities.spare(instance.open()) as f64);
        for (cost, &site) in sum.site_costs.iter_mut().zip(instance.free()) {
            *cost = -capacities.room[site as usize] as f64;
        }
        Some(sum)
    }

    fn add_constant(&mut self, term: f64) {
        self.constant += term;
        self.magnitude += term.abs();
    }

    /// Adds `factor` times the cost of a term, whose treatment at that `end` makes it a part of one.
    pub fn add(&mut self, instance: &Instance, objective: &Objective, end: End, factor: f64) {
        let definition = objective.term.definition;
        let inputs = &objective.inputs;
        let step = || Step { radius: inputs.threshold, costs: people(instance, objective, factor) };
        match (definition.form, end) {
            (Form::SiteSum, _) => {
                let cost = |sites: &[u32]| factor * end.cost(inputs.site_amounts.sum(sites));
                self.add_constant(cost(instance.open()));
                for (own, &site) in self.site_costs.iter_mut().zip(instance.free()) {
                    *own += cost(&[site]);
                }
            }
            (Form::Statistic(Statistic::Mean), _) => {
                self.trips.add_linear(&weights_in_mean(instance, objective, factor));
            }
            (Form::Statistic(Statistic::Total), _) => {
                self.trips.add_linear(&people(instance, objective, factor));
            }
            (Form::Statistic(_), End::Low) => self.exposures.push(step()),
            // Those who count are all the people, less those who pay.
            (Form::Statistic(Statistic::Attendance), End::High) => {
                self.add_constant(-factor * inputs.masses.total_people);
                self.trips.ramps.push(step());
            }
            (Form::Statistic(_), End::High) => {
                self.add_constant(-factor * inputs.masses.total_people);
                self.trips.steps.push(step());
                self.follows_assignment &= definition.is_moved_by_detours();
            }
            (Form::Joint(_), _) => {
                self.add_constant(-factor * inputs.masses.total_people);
                let costs = people(instance, objective, factor);
                self.defections.push(Defection { share: objective.joint_as(), costs });
            }
            (Form::Other(_), _) => {
                self.add_constant(-factor * inputs.masses.total_people);
                self.double_covers.push(step());
            }
        }
    }

    /// For a mean μ from `low` to `high`, μ² is at most (low + high) μ − low × high.
    pub fn add_variance(
        &mut self,
        instance: &Instance,
        objective: &Objective,
        [low, high]: [f64; 2],
        factor: f64,
    ) {
        self.trips.add_square(&weights_in_mean(instance, objective, factor));
        self.trips.add_linear(&weights_in_mean(instance, objective, -factor * (low + high)));
        self.add_constant(factor * low * high);
    }

    /// After the last term.
    pub fn finish(&mut self) {
        let least = self.trips.make_rising();
        self.add_constant(least);
    }

    pub fn is_over_sites(&self) -> bool {
        self.trips.is_empty()
            && self.exposures.is_empty()
            && self.double_covers.is_empty()
            && self.defections.is_empty()
    }

    pub fn is_constant(&self) -> bool {
        self.is_over_sites() && self.site_costs.iter().all(|&cost| cost == 0.0)
    }

    /// With a further site.
    pub fn never_rises(&self) -> bool {
        self.exposures.is_empty() && self.site_costs.iter().all(|&cost| cost <= 0.0)
    }

    /// It without what the points pay.
    pub fn site_part(&self) -> Minorant {
        let Self { constant, magnitude, .. } = *self;
        Minorant { constant, magnitude, reduced_costs: self.site_costs.clone() }
    }
}

/// Each point's people times `factor`, in the order of a column.
fn people(instance: &Instance, objective: &Objective, factor: f64) -> Vec<f64> {
    let counts = instance.distances().lay_out(&objective.inputs.masses.counts);
    counts.as_flattened().iter().map(|count| count * factor).collect()
}

fn weights_in_mean(instance: &Instance, objective: &Objective, factor: f64) -> Vec<f64> {
    let masses = &objective.inputs.masses;
    if masses.is_weighted {
        return people(instance, objective, factor / masses.total_people);
    }
    let even = vec![factor / masses.total_weight; masses.counts.len()];
    instance.distances().lay_out(&even).into_flattened()
}
