//! Files to demand, sites and distances.

mod columns;
pub mod distances;
pub mod identity;
pub mod limits;
pub mod masses;
mod matrix;
mod number;
mod orlib;
pub mod places;
mod source;
pub mod synthetic;
mod table;
mod warnings;

use rayon::prelude::*;

use crate::error::{Result, refuse};
use crate::random::Random;
use crate::text::suggestion;
use distances::Distances;
use masses::Masses;
pub use number::DecimalMark;
use places::{Geometry, Places};
pub use source::Source;

/// Where the distances come from.
#[derive(Clone)]
pub enum Measure {
    Straight(Geometry),
    /// A matrix or a graph, described.
    Costs(String),
}

/// Demand points, candidate sites and the distances between them. [`Source::load`] makes one.
///
/// Inside the crate a plan lists only the sites that it chooses: the open sites are folded
/// into every other site's column, so no search or kernel needs to know of them.
#[derive(Clone)]
pub struct Instance {
    pub(crate) demand: Places,
    pub(crate) sites: Places,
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
    warnings: Vec<String>,
}

impl Instance {
    fn new(
        demand: Places,
        sites: Places,
        distances: Distances,
        measure: Measure,
        radii: [f64; 2],
        weighted: bool,
    ) -> Result<Self> {
        let masses = Masses::new(&demand.people, weighted);
        if masses.total_weight == 0.0 {
            refuse!(
                "{}: every population is 0, so --weighted has nothing to weigh by",
                demand.file
            );
        }
        let free = (0..sites.count() as u32).collect();
        let (open, warnings) = (Vec::new(), Vec::new());
        let mut instance = Self {
            demand,
            sites,
            distances,
            masses,
            measure,
            radii,
            weighted,
            open,
            free,
            own_p: None,
            warnings,
        };
        instance.warnings = warnings::find(&instance);
        Ok(instance)
    }

    fn with_open_sites(mut self, ids: &[String]) -> Result<Self> {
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
        &self.warnings
    }

    /// The sorted indices of the sites with these ids. `origin` names their source in errors.
    pub(crate) fn find_sites(&self, origin: &str, ids: &[String]) -> Result<Vec<u32>> {
        let index = self.sites.index();
        let mut sites = Vec::new();
        for id in ids.iter().map(|id| id.trim()) {
            let Some(&site) = index.get(id) else {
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

    /// `km`, or nothing when only the user knows the unit.
    pub(crate) fn unit(&self) -> &'static str {
        if matches!(self.measure, Measure::Straight(Geometry::Degrees)) { "km" } else { "" }
    }

    pub(crate) fn with_unit(&self, length: impl std::fmt::Display) -> String {
        format!("{length} {}", self.unit()).trim_end().into()
    }
}
