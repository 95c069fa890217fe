//! Demand, sites and the distances between them.

pub mod arrays;
mod binding;
pub mod checks;
pub mod criteria;
pub mod distances;
pub mod gaps;
pub mod half;
mod identity;
pub mod limits;
pub mod masses;
mod pigeonholes;
pub mod places;
pub mod spots;
mod strays;
pub mod sums;
#[cfg(test)]
pub mod synthetic;
pub mod thresholds;
pub mod tiles;
pub mod unit;
mod warnings;

use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

use wide::f32x16;

use crate::base::lanes::Extremes;
use crate::base::random::Random;
use crate::base::text::{counted, grouped};
use crate::error::message;
use crate::error::{Result, refuse};
use crate::model::Provenance;
use crate::model::sizes::Sizes;
use binding::Binder;
use criteria::Criteria;
use criteria::statement::Statement;
use distances::{Column, Distances, Metric, SiteRuler};
use masses::Masses;
use places::Places;
use sums::Sums;
use tiles::Tiles;
use unit::Unit;

/// Where the distances come from.
#[derive(Clone)]
pub enum DistanceSource {
    Straight(Metric),
    /// A matrix or a graph, described.
    Costs(String),
}

/// What an instance is made of.
pub struct Parts {
    pub demand: Places,
    pub sites: Places,
    pub distances: Distances,
    pub source: DistanceSource,
    /// `None` if the sites have no coordinates to measure by.
    pub site_ruler: Option<SiteRuler>,
    pub unit: Unit,
    pub statement: Statement,
    pub weighted: bool,
}

/// Demand points, candidate sites, the distances between them, and the objectives, limits and
/// capacities that plans are judged by. It never changes, and its
/// clones share their data. [`Source::load`](crate::Source::load) makes one from files, and
/// [`from_costs`](Self::from_costs) and [`from_coordinates`](Self::from_coordinates) from arrays.
#[derive(Clone)]
pub struct Instance(Arc<Data>);

/// Inside the crate a plan lists only the sites that it chooses, and not the open ones.
struct Data {
    demand: Places,
    /// Shared with the plans that name them, which may outlive the distances.
    sites: Arc<Places>,
    distances: Distances,
    masses: Arc<Masses>,
    /// Each point's distance to its nearest open site, if there is one.
    distances_to_open: Option<Vec<f32x16>>,
    /// Made when a search first needs them.
    tiles: OnceLock<Tiles>,
    distance_range: OnceLock<[Vec<f32x16>; 2]>,
    source: DistanceSource,
    unit: Unit,
    statement: Statement,
    criteria: Arc<Criteria>,
    is_papers: bool,
    weighted: bool,
    /// The sites in every plan, and those that a plan may choose; both sorted. A rival is in neither.
    open: Vec<u32>,
    free: Vec<u32>,
    provenance: Provenance,
    /// The provenance's warnings and guesses, without their marks.
    plain_notes: [Vec<String>; 2],
}

impl Instance {
    pub(crate) fn new(
        mut parts: Parts,
        open: &[String],
        mut provenance: Provenance,
    ) -> Result<Self> {
        provenance.warnings.extend(warnings::find(&parts));
        if parts.distances.is_tiled() {
            parts.distances.reorder(&tiles::nearby_order(&parts.distances));
        }
        let Parts { demand, sites, distances, source, site_ruler, unit, statement, weighted } =
            parts;
        if sites.rivals.len() == sites.count() {
            refuse!("{}: every site is a rival's, so there is none to choose", sites.file);
        }
        let sites = Arc::new(sites);
        let binder = Binder::new(&demand, &sites, site_ruler, &distances, weighted);
        let (criteria, masses) = binder.bind(&statement)?;
        let mut open = [sites.find("⟨open⟩", open)?, sites.marked_open.clone()].concat();
        open.sort_unstable();
        open.dedup();
        sites.check_no_rival("the open sites", &open)?;
        let is_papers = statement.has_papers_objectives()
            && !criteria.is_constrained()
            && sites.rivals.is_empty();
        let distances_to_open = (!open.is_empty()).then(|| distances.to_nearest_of(&open));
        let free = sites.usable().filter(|site| open.binary_search(site).is_err()).collect();
        let plain_notes = [&provenance.warnings, &provenance.guesses]
            .map(|notes| notes.iter().map(|note| message::plain(note)).collect());
        let data = Data {
            demand,
            sites,
            distances,
            masses,
            distances_to_open,
            tiles: OnceLock::new(),
            distance_range: OnceLock::new(),
            source,
            unit,
            statement,
            criteria: Arc::new(criteria),
            is_papers,
            weighted,
            open,
            free,
            provenance,
            plain_notes,
        };
        let instance = Self(Arc::new(data));
        instance.check_capacity(instance.free().len()).map(|()| instance)
    }

    /// Signs that the data is not what its author meant, such as flat coverage.
    pub fn warnings(&self) -> &[String] {
        &self.0.plain_notes[0]
    }

    /// All that was guessed in reading the files. A guess with a rival reading is a warning too.
    pub fn guesses(&self) -> &[String] {
        &self.0.plain_notes[1]
    }

    /// The unit of the distances and the radii: `km`, `m`, `min` and so on, or `map units` or
    /// `cost units` when the data does not say.
    pub fn unit(&self) -> &str {
        self.0.unit.name()
    }

    /// The radii that maps show: the two that were given, or else the least and the greatest that
    /// the objectives and limits name, which may be one or none.
    pub fn radii(&self) -> &[f64] {
        &self.0.statement.radii
    }

    /// The objectives' names, such as `mean` or `within:5`, in the order of all their arrays.
    pub fn objectives(&self) -> Vec<String> {
        self.criteria().names()
    }

    /// The ids of the demand points, in order.
    pub fn demand_ids(&self) -> &[String] {
        &self.0.demand.ids
    }

    /// The ids of the candidate sites, in order.
    pub fn site_ids(&self) -> &[String] {
        &self.0.sites.ids
    }

    #[inline]
    pub(crate) fn demand(&self) -> &Places {
        &self.0.demand
    }

    #[inline]
    pub(crate) fn sites(&self) -> &Arc<Places> {
        &self.0.sites
    }

    #[inline]
    pub(crate) fn distances(&self) -> &Distances {
        &self.0.distances
    }

    #[inline]
    pub(crate) fn distances_to_open(&self) -> Option<&Column> {
        self.0.distances_to_open.as_deref()
    }

    /// Each point's distance to the nearest site that is not open, and to the farthest.
    pub(crate) fn distance_range(&self) -> &[Vec<f32x16>; 2] {
        self.0.distance_range.get_or_init(|| self.distances().range_over(self.free()))
    }

    /// Between any point and any site.
    pub(crate) fn longest_distance(&self) -> f32 {
        let [_, far] = self.distance_range();
        let to_open = self.open().iter().flat_map(|&site| self.distances().column(site));
        far.iter().chain(to_open).copied().fold(f32x16::ZERO, f32x16::fast_max).greatest()
    }

    #[inline]
    pub(crate) fn masses(&self) -> &Masses {
        &self.0.masses
    }

    #[inline(always)]
    pub(crate) fn sums(&self) -> Sums<'_> {
        self.masses().sums()
    }

    pub(crate) fn statement(&self) -> &Statement {
        &self.0.statement
    }

    #[inline]
    pub(crate) fn criteria(&self) -> &Arc<Criteria> {
        &self.0.criteria
    }

    /// Whether it has the paper's five objectives, and no limits, capacities or rivals. That decides the
    /// form of files, and nothing of how plans are found.
    #[inline]
    pub(crate) fn is_papers(&self) -> bool {
        self.0.is_papers
    }

    /// The first call works on the thread pool. It takes no lock meanwhile, since a thread that
    /// waits there may take up another task that calls this.
    #[inline]
    pub(crate) fn tiles(&self) -> &Tiles {
        self.0.tiles.get().unwrap_or_else(|| self.make_tiles())
    }

    #[cold]
    fn make_tiles(&self) -> &Tiles {
        let tiles = Tiles::of(self.distances());
        self.0.tiles.get_or_init(|| tiles)
    }

    #[inline]
    pub(crate) fn is_weighted(&self) -> bool {
        self.0.weighted
    }

    #[inline]
    pub(crate) fn open(&self) -> &[u32] {
        &self.0.open
    }

    #[inline]
    pub(crate) fn free(&self) -> &[u32] {
        &self.0.free
    }

    pub(crate) fn distance_source(&self) -> &DistanceSource {
        &self.0.source
    }

    pub(crate) fn provenance(&self) -> &Provenance {
        &self.0.provenance
    }

    pub(crate) fn own_p(&self) -> Option<usize> {
        self.0.provenance.own_p
    }

    /// The radii in the unit of a map of the positions, when distances are straight lines.
    pub(crate) fn circles(&self) -> Option<Vec<f64>> {
        let DistanceSource::Straight(metric) = self.0.source else { return None };
        Some(self.radii().iter().map(|radius| radius / metric.scale).collect())
    }

    /// The sizes of plans: those given, or else the p that an OR-Library graph brings.
    pub(crate) fn sizes_or_own(&self, given: Option<Sizes>) -> Result<Sizes> {
        let Some(sizes) = given.or(self.own_p().map(Sizes::from)) else {
            refuse!(BadSetting, "⟨p⟩ is required: how many sites should a plan have?");
        };
        self.choice_range(sizes)?;
        Ok(sizes)
    }

    /// The plan of the sites with these ids, whether or not they name the open ones.
    pub(crate) fn find_plan(&self, origin: &str, ids: &[String]) -> Result<Vec<u32>> {
        let mut plan = self.sites().find(origin, ids)?;
        self.sites().check_no_rival(origin, &plan)?;
        if plan.is_empty() && self.open().is_empty() {
            refuse!(BadSetting, "{origin}: a plan needs at least one site");
        }
        plan.retain(|site| !self.open().contains(site));
        Ok(plan)
    }

    /// How many sites a plan of `p` chooses besides the open ones.
    pub(crate) fn choices(&self, p: usize) -> Result<usize> {
        let open = self.open().len();
        let sites = open + self.free().len();
        if !(1..=sites).contains(&p) {
            refuse!(
                BadSetting,
                "p is {p}, but must be from 1 to the number of sites, {sites} in {}{}",
                self.sites().file,
                if self.sites().rivals.is_empty() { "" } else { " besides the rivals'" }
            );
        }
        if open > p {
            refuse!(
                BadSetting,
                "{} {open} sites, more than p = {p}; open sites count toward p",
                if self.sites().marked_open.is_empty() {
                    "⟨open⟩ names"
                } else {
                    "the open ones are"
                }
            );
        }
        self.check_capacity(p - open).map(|()| p - open)
    }

    /// The same for a range. Sizes below the number of open sites are left out.
    pub(crate) fn choice_range(&self, sizes: Sizes) -> Result<RangeInclusive<usize>> {
        if sizes.only().is_none() && !(1..sizes.most).contains(&sizes.fewest) {
            refuse!(BadSetting, "p is {sizes}, but a range starts at 1 or more, and rises");
        }
        Ok(sizes.fewest.saturating_sub(self.open().len())..=self.choices(sizes.most)?)
    }

    fn check_capacity(&self, choices: usize) -> Result<()> {
        let Some(capacities) = &self.criteria().capacities else { return Ok(()) };
        let largest = self.whole_plan(&capacities.largest(self.free(), choices));
        let which = match largest.len() {
            count if count == self.sites().count() => format!("all {}", counted(count, "site")),
            count => format!("the largest plan of {}", counted(count, "site")),
        };
        self.check_room(&which, &largest)
    }

    /// Whether a plan, with the open sites, can serve everyone.
    pub(crate) fn has_room(&self, plan: &[u32]) -> bool {
        let capacities = self.criteria().capacities.as_ref();
        capacities.is_none_or(|own| own.spare(&self.whole_plan(plan)) >= 0)
    }

    /// Refuses a whole plan that cannot serve everyone. `which` names it.
    pub(crate) fn check_room(&self, which: &str, sites: &[u32]) -> Result<()> {
        let Some(capacities) = &self.criteria().capacities else { return Ok(()) };
        if capacities.spare(sites) < 0 {
            let room = sites.iter().map(|&site| capacities.stated[site as usize]).sum();
            let totals = [room, self.masses().total_people].map(|sum| capacities.tidy(sum));
            let [room, people] = match totals.map(grouped) {
                [room, people] if room == people => totals.map(|sum| sum.to_string()),
                rounded => rounded,
            };
            refuse!(
                NoPlan,
                "{}: too little capacity: {which} can serve {room} people, but there are {people}",
                self.sites().file
            );
        }
        Ok(())
    }

    /// `choices` sites drawn evenly from those that are not open, sorted.
    pub(crate) fn random_plan(&self, choices: usize, random: &mut Random) -> Vec<u32> {
        let mut plan = Vec::with_capacity(choices);
        while plan.len() < choices {
            plan.push(self.random_site_outside(&plan, random));
        }
        plan.sort_unstable();
        plan
    }

    /// There must be such a site.
    #[inline(always)]
    pub(crate) fn random_site_outside(&self, plan: &[u32], random: &mut Random) -> u32 {
        loop {
            let site = self.free()[random.below(self.free().len())];
            if !plan.iter().fold(false, |is_taken, &own| is_taken | (own == site)) {
                return site;
            }
        }
    }

    /// A plan with the open sites, in the order of the site file.
    pub(crate) fn whole_plan(&self, plan: &[u32]) -> Vec<u32> {
        let mut sites = [self.open(), plan].concat();
        sites.sort_unstable();
        sites
    }

    pub(crate) fn ids_of(&self, plan: &[u32]) -> Vec<String> {
        self.whole_plan(plan)
            .into_iter()
            .map(|site| self.sites().ids[site as usize].clone())
            .collect()
    }

    pub(crate) fn with_unit(&self, length: impl std::fmt::Display) -> String {
        self.0.unit.after(length)
    }
}
