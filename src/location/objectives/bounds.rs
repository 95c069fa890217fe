//! Bounds on the objectives over a region of plans.
//!
//! In all plans of a region, each demand point's distance lies between a near and a far one (see
//! `criteria::region`). Means, totals and maxima rise with the distances, and coverage falls. Rounding
//! is monotone too, so the kernel itself, run on the near or the far distances, bounds what it would
//! give for any of the plans. The variance and the other forms have bounds of their own.
//!
//! A branch and bound asks about sibling regions, which share all selections but one or two. So the
//! shared ones are merged once. The far distances are merged and summarised only if a bound needs them.

use super::kernel::{of_columns, trimmed};
use crate::location::effort;
use crate::location::instance::Instance;
use crate::location::instance::criteria::Criteria;
use crate::location::instance::criteria::nearest::Nearest;
use crate::location::instance::criteria::objective::Objective;
use crate::location::instance::criteria::passes::Source;
use crate::location::instance::criteria::region::{Region, Selection, Unknowns};
use crate::location::instance::criteria::statistic::{Statistic, Summary};
use crate::location::instance::distances::{Column, least_at, least_of};
use crate::model::{Costs, End};

/// In a best case, a cost whose bound has not been worked out.
pub const UNKNOWN: f64 = f64::MAX;

/// The open sites and the first selections of a region, merged.
pub struct Shared {
    count: usize,
    /// At their near end, and at their far end.
    ends: [Nearest; 2],
    has_far: bool,
}

impl Shared {
    pub fn new(instance: &Instance, criteria: &Criteria) -> Self {
        let blank = Nearest::new(instance.distances().blocks(), criteria.reads);
        Self { count: 0, ends: [blank.clone(), blank], has_far: false }
    }

    pub fn set(&mut self, instance: &Instance, selections: &[Selection]) {
        self.count = selections.len();
        self.has_far = false;
        self.merge(instance, selections, End::Low);
    }

    /// The same for selections that are all whole, which makes it a base for the evaluator too.
    pub fn set_whole(&mut self, instance: &Instance, selections: &[Selection]) {
        let base = &mut self.ends[End::Low as usize];
        base.sites.clear();
        base.sites.extend(instance.open());
        for selection in selections {
            base.sites.extend(&selection.cluster.sites);
        }
        if base.second.is_empty() {
            return self.set(instance, selections);
        }
        let sites = std::mem::take(&mut base.sites);
        base.gather(sites.iter().map(|&site| (site, instance.distances().column(site))));
        base.sites = sites;
        self.count = selections.len();
        self.has_far = false;
    }

    pub fn as_base(&self) -> &Nearest {
        &self.ends[End::Low as usize]
    }

    fn merge(&mut self, instance: &Instance, selections: &[Selection], end: End) {
        let merged = &mut self.ends[end as usize];
        if merged.second.is_empty() {
            let columns = selections.iter().map(|selection| selection.column(end));
            least_of(&mut merged.first, columns.chain(instance.distances_to_open()));
        } else {
            let all = Unknowns::of(instance.open(), selections, instance.distances());
            merged.gather(all.flat_map(|sites| sites.offers(end)));
        }
    }
}

/// One thread's buffers for bounding regions.
pub struct Bounder<'a> {
    instance: &'a Instance,
    criteria: &'a Criteria,
    /// At the near end and at the far end of the region at hand: each pass's summary, and the nearest
    /// two distances if a formula reads them.
    summaries: [Vec<Summary>; 2],
    ends: [Nearest; 2],
    /// For each objective, whether its best case needs the far distances.
    needs_far: Vec<bool>,
    effort_of_end: f64,
    /// So far.
    pub effort: f64,
}

impl<'a> Bounder<'a> {
    pub fn new(instance: &'a Instance, criteria: &'a Criteria) -> Self {
        let summaries = vec![Summary::default(); criteria.passes.len()];
        let needs_far = |(objective, source): (&Objective, &Source)| {
            let reads_distances = !matches!(source, Source::SiteSum | Source::Joint);
            reads_distances && distances_read(source, objective.better) != Some(End::Low)
        };
        Self {
            instance,
            criteria,
            summaries: [summaries.clone(), summaries],
            ends: Shared::new(instance, criteria).ends,
            needs_far: criteria.objectives().iter().zip(&criteria.sources).map(needs_far).collect(),
            effort_of_end: effort::of_passes(instance, criteria),
            effort: 0.0,
        }
    }

    /// The region has the selections that `shared` has merged, and up to two more.
    #[inline(always)]
    pub fn of<'r>(
        &'r mut self,
        shared: &'r mut Shared,
        selections: &'r [Selection<'r>],
    ) -> RegionBounds<'r, 'a> {
        RegionBounds { bounder: self, shared, selections, is_summarised: [false; 2] }
    }
}

/// Which end of the distances gives a term's bound at `end`; `None` if it takes both, or neither.
#[inline(always)]
fn distances_read(source: &Source, end: End) -> Option<End> {
    match source {
        Source::Summary { statistic: Statistic::Variance, .. }
        | Source::SiteSum
        | Source::Joint => None,
        Source::Summary {
            statistic: Statistic::Within | Statistic::WithinSecond | Statistic::Attendance,
            ..
        } => Some(end.other()),
        Source::Summary { .. } => Some(end),
        Source::Formula(formula) if end == End::Low => Some(formula.low_bound_reads),
        Source::Formula(formula) => Some(formula.low_bound_reads.other()),
    }
}

/// The bounds of one region, each worked out when it is asked for.
pub struct RegionBounds<'r, 'a> {
    bounder: &'r mut Bounder<'a>,
    shared: &'r mut Shared,
    selections: &'r [Selection<'r>],
    is_summarised: [bool; 2],
}

impl RegionBounds<'_, '_> {
    /// False if no plan of the region can be within the limits and the capacities.
    pub fn may_be_feasible(&mut self) -> bool {
        let criteria = self.bounder.criteria;
        if let Some(capacities) = &criteria.capacities
            && self.site_units(End::High, |site| capacities.room[site as usize])
                < capacities.everyone
        {
            return false;
        }
        // Sums over sites come first, since they take no pass.
        for wants_site_sums in [true, false] {
            for limit in &criteria.limits {
                let is_site_sum = matches!(criteria.sources[limit.term], Source::SiteSum);
                if is_site_sum == wants_site_sums
                    && limit.excess(self.amount(limit.term, limit.condition.side)) > 0.0
                {
                    return false;
                }
            }
        }
        true
    }

    /// Costs that no plan of the region is below; but [`UNKNOWN`] where that takes the far distances.
    #[inline(always)]
    pub fn partial_best_case(&mut self) -> Costs {
        let mut costs = Costs::default();
        for (term, objective) in self.bounder.criteria.objectives().iter().enumerate() {
            costs[term] = if self.bounder.needs_far[term] {
                UNKNOWN
            } else {
                objective.better.cost(self.amount(term, objective.better))
            };
        }
        costs
    }

    /// Fills in what was unknown. Returns whether there was any.
    #[inline(always)]
    pub fn complete_best_case(&mut self, costs: &mut Costs) -> bool {
        let mut was_partial = false;
        for (term, objective) in self.bounder.criteria.objectives().iter().enumerate() {
            if self.bounder.needs_far[term] {
                costs[term] = objective.better.cost(self.amount(term, objective.better));
                was_partial = true;
            }
        }
        was_partial
    }

    /// Whether some plan of the region may have a cost above its record.
    #[inline(always)]
    pub fn may_exceed(&mut self, records: &[f64]) -> bool {
        let objectives = self.bounder.criteria.objectives();
        objectives.iter().zip(records).enumerate().any(|(term, (objective, &record))| {
            objective.better.cost(self.amount(term, objective.better.other())) > record
        })
    }

    /// An amount of the term that no plan of the region passes at this end.
    #[inline(always)]
    fn amount(&mut self, term: usize, end: End) -> f64 {
        if self.bounder.criteria.capacities.is_some() {
            return self.amount_within_capacities(term, end);
        }
        self.amount_at_nearest(term, end)
    }

    #[inline(never)]
    fn amount_within_capacities(&mut self, term: usize, end: End) -> f64 {
        let taken: usize = self.selections.iter().map(|selection| selection.taken).sum();
        let size = self.bounder.instance.open().len() + taken;
        let objective = &self.bounder.criteria.terms[term];
        objective.bound_with_detours(end, size, || self.amount_at_nearest(term, end))
    }

    /// The same when everyone goes to the nearest site.
    #[inline(always)]
    fn amount_at_nearest(&mut self, term: usize, end: End) -> f64 {
        let source = &self.bounder.criteria.sources[term];
        match (source, distances_read(source, end)) {
            (&Source::Summary { pass, statistic }, Some(read)) => {
                self.summary(pass, read)[statistic]
            }
            (&Source::Summary { pass, .. }, None) => self.variance(pass, end),
            _ => self.amount_without_summary(term, end),
        }
    }

    #[inline(never)]
    fn amount_without_summary(&mut self, term: usize, end: End) -> f64 {
        let Bounder { instance, criteria, .. } = *self.bounder;
        let inputs = &criteria.terms[term].inputs;
        let source = &criteria.sources[term];
        if let Some(joint) = &criteria.terms[term].joint {
            let drawn_from = self.selections.iter().map(|own| own.cluster.sites.len());
            let sites = instance.open().len() + drawn_from.sum::<usize>();
            self.bounder.effort += joint.effort(sites);
            return joint.bound(instance.open(), self.selections, end);
        }
        let (Source::Formula(formula), Some(read)) = (source, distances_read(source, end)) else {
            let amounts = &inputs.site_amounts;
            return amounts.scale.amount(self.site_units(end, |site| amounts.units[site as usize]));
        };
        self.summarise_once(read);
        let region = Region {
            open: instance.open(),
            selections: self.selections,
            all_distances: instance.distances(),
            ends: &self.bounder.ends,
        };
        (formula.bound)(&region, inputs, end)
    }

    /// The least or the greatest sum of a whole number for each site.
    fn site_units(&self, end: End, units: impl Fn(u32) -> i64) -> i64 {
        let sign = if end == End::Low { 1 } else { -1 };
        let mut sum: i64 = self.bounder.instance.open().iter().map(|&site| units(site)).sum();
        for selection in self.selections {
            sum += sign * selection.least_sum(|site| sign * units(site));
        }
        sum
    }

    #[inline(never)]
    fn variance(&mut self, pass_index: usize, end: End) -> f64 {
        let pass = &self.bounder.criteria.passes[pass_index];
        let sums = pass.masses.sums();
        self.merge_far();
        let greatest_mean = if self.is_summarised[End::High as usize] {
            self.summary(pass_index, End::High)[Statistic::Mean]
        } else {
            let far = trimmed(pass, columns(self.shared, self.selections, End::High));
            sums.mean(|block| least_at(&far, block))
        };
        let means = match end {
            End::Low => Some([self.summary(pass_index, End::Low)[Statistic::Mean], greatest_mean]),
            End::High => None,
        };
        let near = trimmed(pass, columns(self.shared, self.selections, End::Low));
        let far = trimmed(pass, columns(self.shared, self.selections, End::High));
        let near = |block| least_at(&near, block);
        let far = |block| least_at(&far, block);
        match means {
            Some(means) => sums.least_variance(near, far, means),
            None => sums.greatest_variance(near, far, greatest_mean),
        }
    }

    #[inline(always)]
    fn summary(&mut self, pass: usize, end: End) -> &Summary {
        self.summarise_once(end);
        &self.bounder.summaries[end as usize][pass]
    }

    #[inline(always)]
    fn summarise_once(&mut self, end: End) {
        if !self.is_summarised[end as usize] {
            self.summarise(end);
        }
    }

    fn summarise(&mut self, end: End) {
        if end == End::High {
            self.merge_far();
        }
        let Bounder { instance, criteria, summaries, ends, .. } = self.bounder;
        let columns = columns(self.shared, self.selections, end);
        for (summary, pass) in summaries[end as usize].iter_mut().zip(&criteria.passes) {
            *summary = of_columns(pass, columns);
        }
        if criteria.has_formula() {
            let own =
                Unknowns::of(&[], &self.selections[self.shared.count..], instance.distances());
            let offers = own.flat_map(|sites| sites.offers(end));
            ends[end as usize].extend(&self.shared.ends[end as usize], offers);
        }
        self.is_summarised[end as usize] = true;
        self.bounder.effort += self.bounder.effort_of_end;
    }

    #[inline]
    fn merge_far(&mut self) {
        if !self.shared.has_far {
            let shared = &self.selections[..self.shared.count];
            self.shared.merge(self.bounder.instance, shared, End::High);
            self.shared.has_far = true;
        }
    }
}

/// Three columns whose least is the region's distances at one end. One may stand twice.
#[inline(always)]
fn columns<'r>(shared: &'r Shared, selections: &[Selection<'r>], end: End) -> [&'r Column; 3] {
    let merged = &shared.ends[end as usize].first[..];
    match &selections[shared.count..] {
        [] => [merged; 3],
        own => [merged, own[0].column(end), own[own.len() - 1].column(end)],
    }
}
