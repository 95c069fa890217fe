//! A plan in a population.

use std::hash::{Hash, Hasher};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::location::instance::places::Places;
use crate::location::objectives::ledger::Ledger;

/// A choice of sites. [`Location::site_ids`](crate::Location::site_ids) names them.
///
/// It knows its own instance. The [`Location`](crate::Location) of another takes it by the sites' ids;
/// if some are not there, its objectives are NaN, and a random plan stands in for it as a parent.
pub struct Sites {
    /// Sorted, without the open sites.
    pub(super) chosen: Vec<u32>,
    pub(super) site_list: Arc<SiteList>,
    /// Its objectives, if it had to be judged at its birth; else empty.
    pub(super) objectives: Vec<f64>,
    /// Only where its location keeps them. Evaluation fills it in, through a shared reference.
    pub(super) ledger: Option<Box<Mutex<Ledger>>>,
}

/// The sites that a plan's indices count among.
pub struct SiteList {
    pub places: Arc<Places>,
    pub open: Vec<u32>,
}

impl Sites {
    pub(super) fn ledger(&self) -> Option<MutexGuard<'_, Ledger>> {
        Some(self.ledger.as_ref()?.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub(super) fn ids(&self) -> Vec<String> {
        let mut sites = [&self.site_list.open[..], &self.chosen].concat();
        sites.sort_unstable();
        sites.into_iter().map(|site| self.site_list.places.ids[site as usize].clone()).collect()
    }
}

impl Clone for Sites {
    fn clone(&self) -> Self {
        Self {
            chosen: self.chosen.clone(),
            site_list: self.site_list.clone(),
            objectives: self.objectives.clone(),
            ledger: self.ledger().map(|ledger| Box::new(Mutex::new(ledger.clone()))),
        }
    }
}

impl PartialEq for Sites {
    fn eq(&self, other: &Self) -> bool {
        self.chosen == other.chosen
            && (Arc::ptr_eq(&self.site_list, &other.site_list) || self.ids() == other.ids())
    }
}

impl Eq for Sites {}

impl Hash for Sites {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.chosen.hash(state);
    }
}

impl std::fmt::Debug for Sites {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.debug_tuple("Sites").field(&self.chosen).finish()
    }
}
