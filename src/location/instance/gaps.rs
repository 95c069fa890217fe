//! The pairs of a matrix that have no cost, which are marked with NaN.

use rayon::prelude::*;

use super::distances::Distances;
use super::places::Places;
use crate::base::text::counted;
use crate::error::{Result, refuse};

pub struct Gaps {
    pub count: usize,
    first: [usize; 2],
    pub longest_route: f32,
}

impl Gaps {
    pub fn of(distances: &Distances) -> Self {
        let mut gaps = Self { count: 0, first: [usize::MAX, 0], longest_route: 0.0 };
        for site in 0..distances.sites() {
            let costs = distances.to_site(site as u32);
            let missing = costs.iter().filter(|cost| cost.is_nan()).count();
            let first =
                (missing > 0).then(|| costs.iter().position(|cost| cost.is_nan())).flatten();
            gaps.first = first.map_or(gaps.first, |point| gaps.first.min([point, site]));
            gaps.count += missing;
            gaps.longest_route = costs.iter().copied().fold(gaps.longest_route, f32::max);
        }
        gaps
    }

    /// Gives them the cost `unreachable`, and returns a warning; without one, they are refused.
    pub fn close(
        &self,
        distances: &mut Distances,
        name: &str,
        places: [&Places; 2],
        unreachable: Option<f64>,
    ) -> Result<Option<String>> {
        let pairs = counted(self.count, "pair");
        if self.count > 0 && unreachable.is_none() {
            refuse!(
                "{name}: no cost for {pairs} (missing, blank, NaN or infinite); the first is {}. \
                 If there is no route, give such pairs a cost with ⟨unreachable⟩ COST",
                name_pair(places, self.first)
            );
        }
        if self.longest_route == 0.0 {
            refuse!("{name}: every cost is zero or missing, so no plan is better than another");
        }
        let Some(cost) = unreachable.filter(|_| self.count > 0) else { return Ok(None) };
        let filler = distances.thresholds.round(cost);
        distances.columns_mut().for_each(|column| {
            for cell in column.iter_mut().filter(|cell| cell.is_nan()) {
                *cell = filler;
            }
        });
        let is_short = filler < self.longest_route;
        let caution = if is_short { ", which is less than some real routes" } else { "" };
        Ok(Some(format!("{name}: no cost for {pairs}; {cost} is used{caution}")))
    }
}

pub fn name_pair([demand, sites]: [&Places; 2], [point, site]: [usize; 2]) -> String {
    format!("the pair of demand {:?} and site {:?}", demand.ids[point], sites.ids[site])
}
