//! The pairs of a matrix that have no cost, which are marked with NaN.

use rayon::prelude::*;

use super::distances::Distances;
use super::places::Places;
use crate::base::text::counted;
use crate::error::{Result, refuse};

/// Routers write their largest integer for "no route", and scripts then divide it to change its
/// unit: into tenths or thousandths, from seconds to minutes or hours, and from metres to miles.
const LARGEST_INTEGERS: [f64; 2] = [i32::MAX as f64, u32::MAX as f64];
const DIVISORS: [f64; 10] = [1.0, 10.0, 100.0, 1e3, 60.0, 600.0, 6e3, 6e4, 3600.0, 1609.344];
/// The same, where no real cost comes near.
const LARGEST_NUMBERS: [f64; 6] = [
    i64::MAX as f64,
    u64::MAX as f64,
    i64::MAX as f64 / 1e3,
    u64::MAX as f64 / 1e3,
    f32::MAX as f64,
    f64::MAX,
];
/// Such a number is known even when it was written with five digits.
const ROUNDING: f64 = 3e-5;

fn is_about(cost: f64, mark: f64) -> bool {
    (cost / mark - 1.0).abs() < ROUNDING
}

/// Whether a cost that is past all limits stands for no route.
pub fn is_largest_number(cost: f64) -> bool {
    LARGEST_NUMBERS.iter().any(|&mark| is_about(cost, mark))
}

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

    /// Takes a router's largest integer for a gap if gaps are given a cost, and warns of it either
    /// way. A real cost may be such a number, but not at twice the next longest. `scale` is what the
    /// file's costs were multiplied by.
    pub fn with_largest_integers(
        distances: &mut Distances,
        name: &str,
        scale: f64,
        unreachable: Option<f64>,
    ) -> (Self, Option<String>) {
        let gaps = Self::of(distances);
        let is_mark = |cost: f32| {
            let marks = LARGEST_INTEGERS.iter().flat_map(|mark| DIVISORS.map(|by| mark / by));
            marks.into_iter().any(|mark| is_about(f64::from(cost) / scale, mark))
        };
        if !is_mark(gaps.longest_route) {
            return (gaps, None);
        }
        let costs = || (0..distances.sites() as u32).flat_map(|site| distances.to_site(site));
        let longest_below =
            |bar: f32| costs().copied().filter(|&own| own < bar).fold(0.0, f32::max);
        let mut least_mark = gaps.longest_route;
        let mut next = longest_below(least_mark);
        while is_mark(next) {
            least_mark = next;
            next = longest_below(least_mark);
        }
        if 2.0 * next > least_mark {
            return (gaps, None);
        }
        let shown = f64::from(least_mark) / scale;
        let mark =
            format!("{name}: the cost {shown:.0} is a router's largest integer, for no route");
        if unreachable.is_none() {
            let advice = "but was read as a cost; give such pairs theirs with ⟨unreachable⟩ COST";
            return (gaps, Some(format!("{mark}, {advice}")));
        }
        distances.columns_mut().for_each(|column| {
            for cell in column.iter_mut().filter(|cell| **cell >= least_mark) {
                *cell = f32::NAN;
            }
        });
        (Self::of(distances), Some(format!("{mark}, and was read as that")))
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
