//! A formulation as the simplex has it: linear functions of the sites, and pieces.

use rustc_hash::FxHashMap;

use super::cliques;
use super::dominance::{self, Dominance};
use super::piece::{MOST_SITES, Owner, Piece, Shape};
use crate::base::lanes::{LANES, lane};
use crate::location::instance::Instance;
use crate::location::proof::certificate::Minorant;
use crate::location::proof::domain::Domain;
use crate::location::proof::formulation::Formulation;
use crate::location::proof::formulation::sum::{Defection, Sum};
use crate::location::proof::formulation::trip_costs::{Step, TripCosts};
use crate::location::space::SearchSpace;

/// Ladders are whole if they have no more rungs in all than this. Otherwise each has so many times
/// the sites for each site of a plan, and a longer trip counts as one to the next site.
const MOST_RUNGS: usize = 1_000_000;
const RUNGS_PER_SPACING: usize = 6;
const FEWEST_RUNGS: usize = 100;
/// Past this, the pieces would take gigabytes.
const MOST_PAIRS: usize = 100_000_000;
/// For each pair of a point and a site.
const EFFORT_PER_PAIR: f64 = 12.0;

pub struct Model {
    /// Each is a sum without its pieces.
    pub objective: Minorant,
    pub limits: Vec<Minorant>,
    pub pieces: Vec<Piece>,
    /// For each point, the objective's piece for its trip, if that is a ladder.
    pub ladders: Vec<Option<usize>>,
    pub dominance: Dominance,
}

impl Model {
    /// Of making it; infinite if it is too large.
    pub fn effort(space: &SearchSpace, formulation: &Formulation, domain: &Domain) -> f64 {
        let sites = domain.possible().count();
        let of_two_sites = if formulation.separation.is_some() { sites * sites } else { 0 };
        let sums = formulation.limits.iter().chain([&formulation.objective]);
        let defections: usize = sums.map(|sum| sum.defections.len()).sum();
        let pairs = (1 + defections) * sites * space.instance.demand().count() + of_two_sites;
        let fits = pairs <= MOST_PAIRS && sites <= MOST_SITES;
        if fits { EFFORT_PER_PAIR * pairs as f64 } else { f64::INFINITY }
    }

    /// For the plans of the domain that are below the cutoff.
    pub fn new(
        space: &SearchSpace,
        formulation: &Formulation,
        domain: &Domain,
        cutoff: f64,
    ) -> Self {
        let instance = &space.instance;
        let mut builder = Builder {
            instance,
            sites: domain.possible().map(|site| site as u32).collect(),
            radii: &formulation.radii,
            plan_size: space.most(),
            pieces: Vec::new(),
            known: FxHashMap::default(),
            ladders: vec![None; instance.demand().count()],
        };
        let objective = builder.add_sum(&formulation.objective, Owner::Objective, cutoff);
        let limits = formulation.limits.iter().enumerate();
        let limits =
            limits.map(|(place, sum)| builder.add_sum(sum, Owner::Limit(place), 0.0)).collect();
        if formulation.has_radii() {
            builder.add_requirements();
        }
        if let Some(separation) = &formulation.separation {
            for sites in cliques::covering(separation, &builder.sites) {
                builder.join(Shape::Clique, Owner::Requirement, sites, 1.0);
            }
        }
        let Builder { pieces, ladders, .. } = builder;
        let mut model =
            Self { objective, limits, pieces, ladders, dominance: Dominance::default() };
        if formulation.is_exact {
            model.dominance = Dominance::among(&model, domain);
        }
        model
    }
}

struct Builder<'a> {
    instance: &'a Instance,
    /// Those that are not out.
    sites: Vec<u32>,
    radii: &'a [f32],
    plan_size: usize,
    pieces: Vec<Piece>,
    /// The places of the pieces that further points can join.
    known: FxHashMap<(Shape, Owner, Vec<u32>), usize>,
    ladders: Vec<Option<usize>>,
}

impl Builder<'_> {
    /// Adds its pieces, and returns the rest. Plans at which it is above `bar` do not matter.
    fn add_sum(&mut self, sum: &Sum, owner: Owner, bar: f64) -> Minorant {
        let mut paid_anyway = 0.0;
        if sum.trips.has_slopes() {
            // A vast cost for "no route" would leave the real ones few digits in a row.
            let least = sum.constant + sum.site_costs.iter().map(|cost| cost.min(0.0)).sum::<f64>();
            let ruinous = 2.0 * (bar - least).abs().max(f64::MIN_POSITIVE);
            paid_anyway += self.add_ladders(&sum.trips, owner, ruinous);
        } else {
            for step in &sum.trips.steps {
                paid_anyway += self.add_step(step, Shape::Cover, owner);
            }
        }
        for step in &sum.double_covers {
            paid_anyway += self.add_step(step, Shape::DoubleCover, owner);
        }
        for step in &sum.exposures {
            paid_anyway += self.add_step(step, Shape::Exposure, owner);
        }
        for defection in &sum.defections {
            paid_anyway += self.add_defection(defection, owner);
        }
        let mut rest = sum.site_part();
        rest.constant += paid_anyway;
        rest.magnitude += paid_anyway;
        rest
    }

    /// Each point's sites within its radius, and the number of open ones there.
    fn sites_within(&self, radius: impl Fn(usize) -> f32) -> Vec<(Vec<u32>, usize)> {
        let instance = self.instance;
        let distances = instance.distances();
        let mut within = vec![(Vec::new(), 0); distances.points()];
        let finite = (0..within.len()).map(&radius).filter(|radius| radius.is_finite());
        let beyond = finite.fold(0.0, f32::max).next_up().min(f32::MAX);
        let free = self.sites.iter().map(|&site| (Some(site), instance.free()[site as usize]));
        for (site, number) in free.chain(instance.open().iter().map(|&number| (None, number))) {
            let lengths = distances.to_site(number);
            instance.tiles().for_each_nearer(distances, number, beyond, |point| match site {
                _ if lengths[point] > radius(point) => {}
                Some(site) => within[point].0.push(site),
                None => within[point].1 += 1,
            });
        }
        within
    }

    /// Returns what is paid in every plan.
    fn add_step(&mut self, step: &Step, shape: Shape, owner: Owner) -> f64 {
        let mut paid_anyway = 0.0;
        for ((sites, open), &cost) in
            self.sites_within(|_| step.radius).into_iter().zip(&step.costs)
        {
            let shape = match (shape, open) {
                _ if cost == 0.0 => continue,
                (_, 0) => shape,
                (Shape::DoubleCover, 1) => Shape::Cover,
                (Shape::Exposure, _) => {
                    paid_anyway += cost;
                    continue;
                }
                _ => continue,
            };
            match (shape, sites.len()) {
                (Shape::Exposure, 0) => {}
                (Shape::Cover, 0) | (Shape::DoubleCover, 0 | 1) => paid_anyway += cost,
                _ => self.join(shape, owner, sites, cost),
            }
        }
        paid_anyway
    }

    /// Returns what is paid in every plan.
    fn add_defection(&mut self, defection: &Defection, owner: Owner) -> f64 {
        let free = self.instance.free();
        let head_starts = defection.head_starts(self.instance).into_flattened();
        let mut paid_anyway = 0.0;
        for (point, (&cost, head_start)) in defection.costs.iter().zip(head_starts).enumerate() {
            let odds = |site: u32| lane(defection.share.odds(free[site as usize]), point);
            let is_pulling = |&site: &u32| cost > 0.0 && odds(site) > 0.0;
            let sites: Box<[u32]> = self.sites.iter().copied().filter(is_pulling).collect();
            let top = cost / head_start;
            if sites.is_empty() {
                paid_anyway += top;
                continue;
            }
            let levels = sites.iter().map(|&site| f64::from(odds(site)) / head_start).collect();
            self.pieces.push(Piece { shape: Shape::Defection, owner, top, sites, levels });
        }
        paid_anyway
    }

    fn join(&mut self, shape: Shape, owner: Owner, sites: Vec<u32>, cost: f64) {
        let pieces = &mut self.pieces;
        let place = *self.known.entry((shape, owner, sites)).or_insert_with_key(|(_, _, sites)| {
            let sites = sites[..].into();
            pieces.push(Piece { shape, owner, top: 0.0, sites, levels: Box::default() });
            pieces.len() - 1
        });
        pieces[place].top += cost;
    }

    /// A piece for each point that must have a site in reach, unless another point's implies it.
    fn add_requirements(&mut self) {
        let within = self.sites_within(|point| self.radii[point]).into_iter().zip(self.radii);
        let unmet = within.filter(|((_, open), radius)| *open == 0 && radius.is_finite());
        let sets = unmet.map(|((sites, _), _)| sites).collect();
        for sites in dominance::without_supersets(sets, self.instance.free().len()) {
            self.join(Shape::Cover, Owner::Requirement, sites, 1.0);
        }
    }

    /// Returns what is paid in every plan. No point pays more than `ruinous`.
    fn add_ladders(&mut self, trips: &TripCosts, owner: Owner, ruinous: f64) -> f64 {
        let instance = self.instance;
        let distances = instance.distances();
        let points = distances.points();
        let spacing = self.sites.len() / self.plan_size.max(1);
        let most_rungs = (MOST_RUNGS / points).max(RUNGS_PER_SPACING * spacing).max(FEWEST_RUNGS);
        let mut paid_anyway = 0.0;
        // A block of points at a time, since the distances are stored by site.
        let mut rungs: [Vec<u64>; LANES] = Default::default();
        for first in (0..points).step_by(LANES) {
            rungs.iter_mut().for_each(Vec::clear);
            for &site in &self.sites {
                let lengths = distances.column(instance.free()[site as usize])[first / LANES];
                for (rungs, length) in rungs.iter_mut().zip(lengths.to_array()) {
                    // Distances are not negative, so their bits sort as they do.
                    rungs.push(u64::from(length.to_bits()) << 32 | u64::from(site));
                }
            }
            for (point, rungs) in (first..points).zip(&mut rungs) {
                if rungs.len() > most_rungs {
                    rungs.select_nth_unstable(most_rungs);
                    rungs.truncate(most_rungs + 1);
                }
                rungs.sort_unstable();
                let cost = |length: f32| trips.at(point, length).min(ruinous);
                paid_anyway += self.add_ladder(cost, owner, point, rungs);
            }
        }
        paid_anyway
    }

    /// `rungs` are the point's nearest sites with their distances. Every other site is as far as the
    /// last, so the point pays that site's cost when it has none of those before it.
    fn add_ladder(
        &mut self,
        cost: impl Fn(f32) -> f64,
        owner: Owner,
        point: usize,
        rungs: &[u64],
    ) -> f64 {
        let length_of = |rung: &u64| f32::from_bits((rung >> 32) as u32);
        let to_open = self.instance.distances_to_open().map(|open| lane(open, point));
        let in_reach = rungs.partition_point(|rung| length_of(rung) <= self.radii[point]);
        let usable_open = to_open.filter(|&length| length <= self.radii[point]);
        let is_whole = in_reach < rungs.len() || rungs.len() == self.sites.len();
        let last = rungs[..in_reach].last().map(length_of);
        let longest = match usable_open {
            Some(open) if is_whole => open,
            Some(open) => open.min(last.unwrap_or(open)),
            None => last.unwrap_or(0.0),
        };
        let top = cost(longest);
        let costs = rungs[..in_reach].iter().map(|rung| cost(length_of(rung)));
        let mut levels = Vec::from_iter(costs.take_while(|&cost| cost < top));
        if levels.is_empty() {
            return top;
        }
        let sites = rungs[..levels.len()].iter().map(|&rung| rung as u32).collect();
        levels.push(top);
        if owner == Owner::Objective {
            self.ladders[point] = Some(self.pieces.len());
        }
        self.pieces.push(Piece { shape: Shape::Ladder, owner, top, sites, levels: levels.into() });
        0.0
    }
}
