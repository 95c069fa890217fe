//! The relaxation of a share of the market. Each point bids for one [`Tangent`]: sixteen at a time in
//! `f32` while the bids move, and by that type itself for the bound.

use wide::f32x16;

use crate::base::lanes::LANES;
use crate::location::instance::Instance;
use crate::location::instance::criteria::share::Share;
use crate::location::instance::sums::add_lanes;
use crate::location::proof::formulation::rounded_down;
use crate::location::proof::formulation::sum::Defection;
use crate::location::proof::tangent::Tangent;

/// A tangent at lower odds is taken as one at these, where only the size of a step depends on it.
const LEAST_ODDS: f32 = 1e-12;

/// The tangents of sixteen points, in terms of a site's stored odds and of the market's unit.
#[derive(Clone, Copy, Default)]
struct Tangents {
    odds: f32x16,
    slope: f32x16,
}

#[derive(Clone)]
pub struct Contest<'a> {
    share: &'a Share,
    /// See [`Defection::head_starts`].
    head_starts: Vec<[f64; LANES]>,
    rough_head_starts: Vec<f32x16>,
    /// What each point pays if no further site pulls it, rounded down. It is the greatest bid.
    pub stakes: Vec<f32x16>,
    tangents: Vec<Tangents>,
}

impl<'a> Contest<'a> {
    /// Bids and earnings will be multiples of `unit`.
    pub fn new(instance: &Instance, defection: &'a Defection, unit: f64) -> Self {
        let share = &*defection.share;
        let head_starts = defection.head_starts(instance);
        let stakes = |(costs, head_starts): (&[f64; LANES], &[f64; LANES])| {
            let stake = |lane: usize| rounded_down(costs[lane] / head_starts[lane] / unit);
            f32x16::from_array(std::array::from_fn(stake))
        };
        let rounded = |block: &[f64; LANES]| f32x16::from_array(block.map(|own| own as f32));
        Self {
            share,
            stakes: defection.costs.as_chunks().0.iter().zip(&head_starts).map(stakes).collect(),
            rough_head_starts: head_starts.iter().map(rounded).collect(),
            tangents: vec![Tangents::default(); head_starts.len()],
            head_starts,
        }
    }

    /// Those of the tangents at this plan's odds.
    pub fn first_bids(&self, plan: &[u32]) -> Vec<f32x16> {
        let mut bids = self.share.odds_of(plan);
        for (block, bid) in bids.iter_mut().enumerate() {
            let won = *bid / (*bid + self.rough_head_starts[block]);
            *bid = self.stakes[block] * (f32x16::ONE - won * won);
        }
        bids
    }

    /// Brings the bids into their range, and lays their tangents. Returns their sum.
    pub fn take_bids(&mut self, bids: &mut [f32x16]) -> f64 {
        let least = f32x16::splat(f32::MIN_POSITIVE);
        let mut sum = 0.0;
        for (block, bid) in bids.iter_mut().enumerate() {
            let stake = self.stakes[block];
            let head_start = self.rough_head_starts[block];
            *bid = bid.fast_max(f32x16::ZERO).fast_min(stake);
            let part_bid = *bid / stake.fast_max(least);
            let won = (f32x16::ONE - part_bid).sqrt();
            // This is 1 − s, without the cancellation.
            let lost = part_bid / (won + 1.0);
            let odds = (won / lost.fast_max(least)).fast_max(f32x16::splat(LEAST_ODDS));
            self.tangents[block] =
                Tangents { odds: odds * head_start, slope: stake * lost * lost / head_start };
            sum += add_lanes(*bid);
        }
        sum
    }

    /// At the bids that it took last.
    #[inline]
    pub fn earnings(&self, site: u32, bids: &[f32x16]) -> f64 {
        let mut earnings = f32x16::ZERO;
        for (block, (&odds, tangent)) in
            self.share.odds(site).iter().zip(&self.tangents).enumerate()
        {
            let mut earned = odds * tangent.slope;
            let is_strong = odds.simd_gt(tangent.odds);
            if is_strong.any() {
                let head_start = self.rough_head_starts[block];
                let lost = head_start / (head_start + odds);
                earned = is_strong.select(bids[block] - self.stakes[block] * lost, earned);
            }
            earnings += earned;
        }
        add_lanes(earnings)
    }

    /// Takes from each point's shortfall how fast the site's earnings rise with its bid, times `part`.
    pub fn serve(&self, site: u32, part: f32, shortfalls: &mut [f32x16]) {
        let offers = self.share.odds(site).iter().zip(&self.tangents);
        for (shortfall, (&odds, tangent)) in shortfalls.iter_mut().zip(offers) {
            *shortfall -= (odds / tangent.odds).fast_min(f32x16::ONE) * part;
        }
    }

    /// A function from a site to its earnings at these bids, all in `f64`.
    pub fn exact_earnings(&self, bids: &[f32x16]) -> impl Fn(u32) -> f64 {
        let stakes = |block: usize| self.stakes[block].to_array().map(f64::from);
        let tangents_of = |(block, bids): (usize, &f32x16)| -> [Tangent; LANES] {
            let bids = bids.to_array().map(f64::from);
            let stakes = stakes(block);
            let part_bid =
                |lane: usize| if bids[lane] > 0.0 { bids[lane] / stakes[lane] } else { 0.0 };
            std::array::from_fn(|lane| Tangent::of_bid(part_bid(lane)))
        };
        let tangents = Vec::from_iter(bids.iter().enumerate().map(tangents_of));
        move |site: u32| {
            let mut earnings = [0.0; LANES];
            for (block, odds) in self.share.odds(site).iter().enumerate() {
                let odds = odds.to_array().map(f64::from);
                let stakes = stakes(block);
                for lane in 0..LANES {
                    let own_odds = odds[lane] / self.head_starts[block][lane];
                    earnings[lane] += stakes[lane] * tangents[block][lane].earnings(own_odds);
                }
            }
            earnings.iter().sum()
        }
    }
}
