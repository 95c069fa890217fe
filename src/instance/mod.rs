//! Demand, sites and the distances between them.

pub mod distances;
pub mod identity;
pub mod limits;
pub mod masses;
pub mod places;
pub mod synthetic;
pub mod unit;
mod warnings;

use std::path::PathBuf;
use std::sync::Arc;

use rayon::prelude::*;

use crate::error::{Result, refuse};
use crate::random::Random;
use crate::text::suggestion;
use distances::{Distances, Metric};
use masses::Masses;
use places::Places;
use unit::Unit;

/// Where the distances come from.
#[derive(Clone)]
pub enum Measure {
    Straight(Metric),
    /// A matrix or a graph, described.
    Costs(String),
}

/// How an instance was read.
#[derive(Clone, Default)]
pub struct Provenance {
    pub guesses: Vec<String>,
    pub warnings: Vec<String>,
    pub files: Vec<PathBuf>,
}

/// What an instance is made of.
pub struct Parts {
    pub demand: Places,
    pub sites: Places,
    pub distances: Distances,
    pub measure: Measure,
    pub unit: Unit,
    pub radii: [f64; 2],
    pub weighted: bool,
}

/// Demand points, candidate sites and the distances between them. [`Source::load`](crate::Source::load)
/// makes one.
///
/// Inside the crate a plan lists only the sites that it chooses: the open sites are folded
/// into every other site's column, so no search or kernel needs to know of them.
#[derive(Clone)]
pub struct Instance {
    pub(crate) demand: Places,
    /// Shared with the plans that name them.
    pub(crate) sites: Arc<Places>,
    pub(crate) distances: Distances,
    pub(crate) masses: Masses,
    pub(crate) measure: Measure,
    pub(crate) radii: [f64; 2],
    pub(crate) weighted: bool,
    /// The sites in every plan, and the others; both sorted.
    pub(crate) open: Vec<u32>,
    pub(crate) free: Vec<u32>,
    /// The p that an OR-Library file brings.
    pub(crate) own_p: Option<usize>,
    unit: Unit,
    provenance: Provenance,
}

impl Instance {
    pub(crate) fn new(parts: Parts, provenance: Provenance) -> Result<Self> {
        let Parts { demand, sites, distances, measure, unit, radii, weighted } = parts;
        let masses = Masses::new(&demand.people, weighted);
        if masses.total_weight == 0.0 {
            refuse!(
                "{}: every population is 0, so --weighted has nothing to weigh by",
                demand.file
            );
        }
        let free = (0..sites.count() as u32).collect();
        let mut instance = Self {
            demand,
            sites: Arc::new(sites),
            distances,
            masses,
            measure,
            radii,
            weighted,
            open: Vec::new(),
            free,
            own_p: None,
            unit,
            provenance,
        };
        let warnings = warnings::find(&instance);
        instance.provenance.warnings.extend(warnings);
        Ok(instance)
    }

    pub(crate) fn with_open_sites(mut self, ids: &[String]) -> Result<Self> {
        self.open = self.find_sites("--open", ids)?;
        self.free.retain(|site| self.open.binary_search(site).is_err());
        for &open in &self.open {
            let fallback = self.distances.to_site(open).to_vec();
            let columns = self.distances.columns_mut().enumerate();
            columns.filter(|(site, _)| !self.open.contains(&(*site as u32))).for_each(
                |(_, column)| {
                    column.iter_mut().zip(&fallback).for_each(|(own, open)| *own = own.min(*open));
                },
            );
        }
        Ok(self)
    }

    /// Signs that the files are not what their author meant, such as flat coverage.
    pub fn warnings(&self) -> &[String] {
        &self.provenance.warnings
    }

    /// All that was guessed in reading the files. A guess with a rival reading is a warning too.
    pub fn guesses(&self) -> &[String] {
        &self.provenance.guesses
    }

    /// The unit of the distances and the radii: `km`, `m`, `min` and so on, or `map units` or
    /// `cost units` when the files do not say.
    pub fn unit(&self) -> &str {
        self.unit.name()
    }

    pub(crate) fn files(&self) -> &[PathBuf] {
        &self.provenance.files
    }

    /// The radii in the unit of a map of the positions, when distances are straight lines.
    pub(crate) fn circles(&self) -> Option<[f64; 2]> {
        let Measure::Straight(metric) = self.measure else { return None };
        Some(self.radii.map(|radius| radius / metric.scale))
    }

    /// The sorted indices of the sites with these ids. `origin` names their source in errors. Text
    /// that is no id may be a list of them, joined by commas or, as in our CSV files, by semicolons.
    pub(crate) fn find_sites(&self, origin: &str, ids: &[String]) -> Result<Vec<u32>> {
        let index = self.sites.index();
        let mut sites = Vec::new();
        let find = |id: &str| index.get(id).or_else(|| index.get(id.strip_prefix('\'')?));
        let joint = |text: &str| {
            let splits = |joint: &char| text.split(*joint).all(|id| find(id.trim()).is_some());
            let likely = if text.contains(';') { ';' } else { ',' };
            find(text.trim())
                .is_none()
                .then(|| [',', ';'].into_iter().find(splits).unwrap_or(likely))
        };
        let listed = ids.iter().flat_map(|text| {
            let joint = joint(text);
            text.split(move |symbol| Some(symbol) == joint)
        });
        for id in listed.map(str::trim) {
            let Some(&site) = find(id) else {
                let hint = match self.sites.spelled_with_other_zeros(id) {
                    Some(own) => format!("; it has {own:?}, with other leading zeros"),
                    None => suggestion(id, self.sites.ids.iter().map(String::as_str)),
                };
                refuse!("{origin}: {} has no site {id:?}{hint}", self.sites.file);
            };
            if sites.contains(&(site as u32)) {
                refuse!("{origin}: the site {id:?} is named twice");
            }
            sites.push(site as u32);
        }
        sites.sort_unstable();
        Ok(sites)
    }

    /// The plan of the sites with these ids, whether or not they name the open ones.
    pub(crate) fn find_plan(&self, origin: &str, ids: &[String]) -> Result<Vec<u32>> {
        let mut plan = self.find_sites(origin, ids)?;
        if plan.is_empty() && self.open.is_empty() {
            refuse!("{origin}: a plan needs at least one site");
        }
        plan.retain(|site| !self.open.contains(site));
        Ok(plan)
    }

    /// How many sites a plan of `p` chooses besides the open ones.
    pub(crate) fn choices(&self, p: usize) -> Result<usize> {
        let (sites, open) = (self.sites.count(), self.open.len());
        if !(1..=sites).contains(&p) {
            refuse!(
                "p is {p}, but must be from 1 to the number of sites, {sites} in {}",
                self.sites.file
            );
        }
        if open > p {
            refuse!("--open names {open} sites, more than p = {p}; open sites count toward p");
        }
        Ok(p - open)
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
    #[inline]
    pub(crate) fn random_site_outside(&self, plan: &[u32], random: &mut Random) -> u32 {
        loop {
            let site = self.free[random.below(self.free.len())];
            if plan.iter().all(|&taken| taken != site) {
                return site;
            }
        }
    }

    /// A plan with the open sites, in the order of the site file.
    pub(crate) fn whole_plan(&self, plan: &[u32]) -> Vec<u32> {
        let mut sites = [&self.open, plan].concat();
        sites.sort_unstable();
        sites
    }

    pub(crate) fn site_ids(&self, plan: &[u32]) -> Vec<String> {
        self.whole_plan(plan)
            .into_iter()
            .map(|site| self.sites.ids[site as usize].clone())
            .collect()
    }

    /// Each demand point's nearest site, and the distance to it.
    pub(crate) fn assignment(&self, plan: &[u32]) -> Vec<(u32, f32)> {
        let mut nearest = vec![(0, f32::INFINITY); self.demand.count()];
        // Open sites come first and keep ties, because the other columns repeat their distances.
        for &site in self.open.iter().chain(plan) {
            for (best, &length) in nearest.iter_mut().zip(self.distances.to_site(site)) {
                if length < best.1 {
                    *best = (site, length);
                }
            }
        }
        nearest
    }

    pub(crate) fn with_unit(&self, length: impl std::fmt::Display) -> String {
        format!("{length} {}", self.unit())
    }
}
