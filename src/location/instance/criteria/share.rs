//! The people whom a plan wins from rivals, when each site pulls with size × exp(−distance ÷ R),
//! as in Huff's model.
//!
//! The pulls themselves may be far too small for any float, but only their ratios matter. So each
//! site's pull on a point is kept as its *odds*: a multiple of all the rivals' pull there, worked out in
//! logarithms. A plan whose odds add up to x wins x ÷ (1 + x) of the point.

use std::borrow::Cow;
use std::sync::Arc;

use rayon::prelude::*;
use wide::bytemuck::cast_slice_mut;
use wide::f32x16;

use super::inputs::Inputs;
use super::joint::{Joint, Pricer};
use super::region::Selection;
use crate::base::lanes::LANES;
use crate::error::Result;
use crate::location::instance::distances::{Column, Distances};
use crate::location::instance::masses::Masses;
use crate::location::instance::sums::add_lanes;
use crate::model::End;

/// Odds of e to this power win a whole point to the last digit of a double, and those of its inverse
/// win nothing to speak of. Keeping within both spares `f32` its overflow and its slow subnormals.
const GREATEST_LOG_ODDS: f64 = 46.0;
/// A price differs from the amount by less than this share of the people.
const PRICE_ROUNDING: f64 = 1e-6;
/// The effort, for a block of points, of adding a site's odds; of the people won; and of a price.
const ADDING_EFFORT: f64 = 1.5;
const WINNING_EFFORT: f64 = 8.0;
const PRICING_EFFORT: f64 = 3.0;

pub struct Share {
    /// A column for each site. Those of rivals, and the padding, are 0.
    odds: Vec<f32x16>,
    /// Laid out like a column.
    people: Vec<[f64; LANES]>,
    masses: Arc<Masses>,
    /// The number of sites that a plan may have, and their least and greatest odds.
    usable: usize,
    extremes_of_all: [Vec<f32x16>; 2],
}

/// The definition, a point at a time. Its pulls are all divided by the strongest.
pub fn plain(sites: &[u32], of: &Inputs, distances: &Distances) -> f64 {
    let mut won = 0.0;
    for (point, people) in of.masses.counts.iter().enumerate() {
        let log_pulls = |sites: &[u32]| {
            let length = |site: u32| f64::from(distances.between_point_and(point, site));
            let of_site = |&site: &u32| of.sites.size(site).ln() - length(site) / of.radius;
            Vec::from_iter(sites.iter().map(of_site))
        };
        let sides = [log_pulls(sites), log_pulls(&of.sites.rivals)];
        let strongest = sides.iter().flatten().copied().fold(f64::NEG_INFINITY, f64::max);
        if strongest.is_finite() {
            let pull = |logs: Vec<f64>| logs.iter().map(|log| (log - strongest).exp()).sum::<f64>();
            let [own, of_rivals] = sides.map(pull);
            won += people * own / (own + of_rivals);
        }
    }
    won
}

/// What the rivals are to one point.
#[derive(Clone, Copy)]
struct Rivalry {
    /// To the nearest that has a size. Distances count from there, or a tiny R would leave their
    /// differences no digits.
    nearest: f64,
    /// The logarithm of their pull, with distances so counted.
    log_pull: f64,
}

impl Rivalry {
    /// `None` if no rival pulls.
    fn at(place: usize, of: &Inputs, distances: &Distances) -> Option<Self> {
        let rivals = || of.sites.rivals.iter().copied().filter(|&site| of.sites.size(site) > 0.0);
        let length = |site: u32| f64::from(distances.to_site(site)[place]);
        let nearest = rivals().map(length).reduce(f64::min)?;
        let pull = |site: u32| of.sites.size(site) * ((nearest - length(site)) / of.radius).exp();
        Some(Self { nearest, log_pull: rivals().map(pull).sum::<f64>().ln() })
    }
}

impl Share {
    pub fn bind(of: &Inputs, distances: &Distances) -> Result<Arc<dyn Joint>> {
        let places = (0..distances.points()).into_par_iter();
        let rivalries: Vec<_> = places.map(|place| Rivalry::at(place, of, distances)).collect();
        let mut odds = vec![f32x16::ZERO; distances.sites() * distances.blocks()];
        odds.par_chunks_mut(distances.blocks()).enumerate().for_each(|(site, column)| {
            let site = site as u32;
            if of.sites.is_rival(site) || of.sites.size(site) == 0.0 {
                return;
            }
            let log_size = of.sites.size(site).ln();
            let cells = cast_slice_mut::<_, f32>(column).iter_mut().zip(distances.to_site(site));
            for ((odds, &length), rivalry) in cells.zip(&rivalries) {
                let log_odds = rivalry.map_or(f64::INFINITY, |Rivalry { nearest, log_pull }| {
                    log_size + (nearest - f64::from(length)) / of.radius - log_pull
                });
                if log_odds > -GREATEST_LOG_ODDS {
                    *odds = log_odds.min(GREATEST_LOG_ODDS).exp() as f32;
                }
            }
        });
        let people = distances.lay_out(&of.masses.counts);
        let usable = Vec::from_iter(of.sites.usable());
        let masses = of.masses.clone();
        let mut share = Self {
            odds,
            people,
            masses,
            usable: usable.len(),
            extremes_of_all: Default::default(),
        };
        share.extremes_of_all = [End::Low, End::High].map(|end| share.extreme_odds(&usable, end));
        Ok(Arc::new(share))
    }

    #[inline(always)]
    pub fn odds(&self, site: u32) -> &Column {
        &self.odds[site as usize * self.people.len()..][..self.people.len()]
    }

    /// Of these sites together, added in their order.
    pub fn odds_of(&self, sites: &[u32]) -> Vec<f32x16> {
        let mut sums = vec![f32x16::ZERO; self.people.len()];
        for &site in sites {
            add(&mut sums, self.odds(site), 1.0);
        }
        sums
    }

    /// For each point, the least or the greatest odds of one of these sites.
    fn extreme_odds(&self, sites: &[u32], end: End) -> Vec<f32x16> {
        let mut extremes = self.odds(sites[0]).to_vec();
        for &site in &sites[1..] {
            for (extreme, &odds) in extremes.iter_mut().zip(self.odds(site)) {
                *extreme =
                    if end == End::Low { extreme.fast_min(odds) } else { extreme.fast_max(odds) };
            }
        }
        extremes
    }

    /// In `f64`, so that points that are won whole add up to their people.
    fn people_won(&self, odds: &Column) -> f64 {
        let mut sums = [0.0; LANES];
        for (odds, people) in odds.iter().zip(&self.people) {
            let odds = odds.to_array().map(f64::from);
            for lane in 0..LANES {
                sums[lane] += people[lane] * (odds[lane] / (1.0 + odds[lane]));
            }
        }
        sums.iter().sum()
    }
}

#[inline(always)]
fn add(sums: &mut Column, terms: &Column, times: f32) {
    for (sum, &term) in sums.iter_mut().zip(terms) {
        *sum += term * times;
    }
}

#[inline(always)]
fn part_won(odds: f32x16) -> f32x16 {
    odds / (odds + 1.0)
}

impl Joint for Share {
    fn amount(&self, sites: &[u32]) -> f64 {
        self.people_won(&self.odds_of(sites))
    }

    /// For each point, every site that is taken from a cluster has the cluster's least or greatest odds.
    fn bound(&self, open: &[u32], selections: &[Selection], end: End) -> f64 {
        let mut sums = self.odds_of(open);
        let mut size = open.len();
        for selection in selections {
            let sites = &selection.cluster.sites;
            size += selection.taken;
            if selection.is_whole() {
                sites.iter().for_each(|&site| add(&mut sums, self.odds(site), 1.0));
                continue;
            }
            // All plans of a size are one region, and a range asks for that at each size.
            let extremes = match open.len() + sites.len() == self.usable {
                true => Cow::Borrowed(&self.extremes_of_all[end as usize]),
                false => Cow::Owned(self.extreme_odds(sites, end)),
            };
            add(&mut sums, &extremes, selection.taken as f32);
        }
        // A plan's own odds are added in another order, and each addition rounds.
        let slack = 2.0 * f64::from(f32::EPSILON) * size as f64;
        self.people_won(&sums) * (1.0 - end.cost(slack))
    }

    fn greatest(&self) -> f64 {
        self.masses.total_people
    }

    fn pricer(&self) -> Box<dyn Pricer + '_> {
        let blocks = vec![Held::default(); self.people.len()];
        Box::new(SharePricer { share: self, sites: Vec::new(), amount: 0.0, blocks })
    }

    fn effort(&self, sites: usize) -> f64 {
        (WINNING_EFFORT + ADDING_EFFORT * sites as f64) * self.people.len() as f64
    }

    fn effort_of_price(&self) -> f64 {
        PRICING_EFFORT * self.people.len() as f64
    }
}

/// What a plan holds of sixteen points. The strongest facility's odds are kept apart, since taking them
/// from the sum could cancel all its digits. Taking any other's leaves at least half.
#[derive(Clone, Copy, Default)]
struct Held {
    strongest: f32x16,
    others: f32x16,
    won: f32x16,
}

/// A price is one pass over the points, whatever the size of the plan.
struct SharePricer<'a> {
    share: &'a Share,
    sites: Vec<u32>,
    amount: f64,
    blocks: Vec<Held>,
}

impl Pricer for SharePricer<'_> {
    fn set_plan(&mut self, sites: &[u32], amount: f64) {
        sites.clone_into(&mut self.sites);
        self.amount = amount;
        self.blocks.fill(Held::default());
        for &site in sites {
            for (held, &odds) in self.blocks.iter_mut().zip(self.share.odds(site)) {
                held.others += held.strongest.fast_min(odds);
                held.strongest = held.strongest.fast_max(odds);
            }
        }
        for held in &mut self.blocks {
            held.won = part_won(held.strongest + held.others);
        }
    }

    fn after(&mut self, closing: Option<usize>, entering: Option<u32>) -> f64 {
        let lost = closing.map(|facility| self.share.odds(self.sites[facility]));
        let gained = entering.map(|site| self.share.odds(site));
        let people = &self.share.masses.rounded_people[..self.blocks.len()];
        let mut change = f32x16::ZERO;
        for (block, held) in self.blocks.iter().enumerate() {
            let at = |column: Option<&Column>| column.map_or(f32x16::ZERO, |own| own[block]);
            let odds = (held.strongest - at(lost)) + held.others + at(gained);
            change += people[block] * (part_won(odds) - held.won);
        }
        self.amount + add_lanes(change)
    }

    fn rounding(&self) -> f64 {
        PRICE_ROUNDING * self.share.masses.total_people
    }
}
