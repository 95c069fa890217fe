//! Many plans at once: what the bounds are written in.

use super::inputs::Inputs;
use super::reach::{Offer, Reach};
use crate::location::instance::distances::{Column, Distances};
use crate::model::End;

/// Relative room for the order in which fractional people are added.
const LOAD_SLACK: f64 = 1e-9;

/// Any `taken` of some sites.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    pub sites: &'a [u32],
    pub taken: usize,
    /// Each demand point's distance to the nearest of the sites, and to the farthest.
    pub near: &'a Column,
    pub far: &'a Column,
}

impl<'a> Part<'a> {
    #[inline]
    pub fn of_one(site: &'a [u32], distances: &'a Distances) -> Self {
        let column = distances.column(site[0]);
        Self { sites: site, taken: 1, near: column, far: column }
    }

    /// What it adds to the region's reach of that end. A reach keeps two distances at the most.
    #[inline]
    pub fn offers(&self, end: End) -> impl Iterator<Item = Offer<'a>> + Clone + use<'a> {
        let column = if end == End::Low { self.near } else { self.far };
        std::iter::repeat_n((self.sites[0], column), self.taken.min(2))
    }

    /// The least sum of `taken` of its sites' amounts.
    #[inline]
    pub fn least_sum(&self, amount: impl Fn(u32) -> i64) -> i64 {
        let amounts = self.sites.iter().map(|&site| amount(site));
        if self.taken == 1 {
            return amounts.min().unwrap_or(0);
        }
        let mut amounts = Vec::from_iter(amounts);
        amounts.select_nth_unstable(self.taken - 1);
        amounts[..self.taken].iter().sum()
    }
}

/// The plans that are made of these parts.
#[derive(Clone, Copy)]
pub struct Region<'a> {
    pub parts: &'a [Part<'a>],
    /// In all its plans, a point's first and second distance lie between those of these two. They
    /// cost a pass each, so they are left out until they are needed.
    pub near: Option<&'a Reach>,
    pub far: Option<&'a Reach>,
}

impl Region<'_> {
    pub fn size(&self) -> usize {
        self.parts.iter().map(|part| part.taken).sum()
    }

    /// The reach with the lowest distances, or that with the highest.
    #[inline]
    pub fn reach(&self, end: End) -> Option<&Reach> {
        if end == End::Low { self.near } else { self.far }
    }

    pub fn site_sum(&self, of: &Inputs, end: End) -> Option<f64> {
        let sign = if end == End::Low { 1 } else { -1 };
        let least_sum =
            |part: &Part| part.least_sum(|site| sign * of.site_amounts.quanta[site as usize]);
        Some(of.site_amounts.quantum.amount(sign * self.parts.iter().map(least_sum).sum::<i64>()))
    }

    pub fn variance(&self, of: &Inputs, end: End) -> Option<f64> {
        let (near, far, sums) = (self.near?, self.far?, of.sums());
        let (nearest, farthest) = (&near.first[..sums.blocks], &far.first[..sums.blocks]);
        let (low, high) = (|block| nearest[block], |block| farthest[block]);
        Some(match end {
            End::Low => sums.least_variance(low, high, [near.mean(of), far.mean(of)]),
            End::High => sums.greatest_variance(low, high, far.mean(of)),
        })
    }

    /// A part is sure of the points that all its sites are nearer to than any other site can be,
    /// and may get those that no other part is sure to be nearer to.
    pub fn load(&self, of: &Inputs, end: End) -> Option<f64> {
        let (rivals, sums) = (self.reach(end)?, of.sums());
        let of_part = |part: &Part| match end {
            End::Low => {
                let (own, others) = (&part.far[..sums.blocks], &rivals.second[..sums.blocks]);
                sums.people(|b| own[b].simd_lt(others[b])) / part.taken as f64 * (1.0 - LOAD_SLACK)
            }
            End::High => {
                let (own, others) = (&part.near[..sums.blocks], &rivals.first[..sums.blocks]);
                sums.people(|b| own[b].simd_le(others[b])) * (1.0 + LOAD_SLACK)
            }
        };
        Some(self.parts.iter().map(of_part).fold(even_load(of, self.size()), f64::max))
    }
}

/// No plan of so many sites has a lower greatest load.
pub fn even_load(of: &Inputs, sites: usize) -> f64 {
    of.masses.total_people / sites as f64 * (1.0 - LOAD_SLACK)
}
