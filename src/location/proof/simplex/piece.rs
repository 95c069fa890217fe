//! What one point, or several that have the same sites in reach, pay as a function of the shares.
//!
//! Each such function is the greatest of a few linear ones, its *cuts*. For whole shares it is exact, but
//! for a defection, which may be a little low. So any cut is a lower bound on what the points pay in any plan.

use std::ops::Range;

use super::tangent_cuts::{self, tangent};

/// The number of a cut within its piece.
pub type Cut = u16;

/// Of the sites of a piece, so that its cuts can be numbered.
pub const MOST_SITES: usize = Cut::MAX as usize - 2;

/// Below, s is the sum of the shares y of the piece's sites, and w is its `top`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Shape {
    /// The cost at the cheapest site, or w. Cut t has the level D of the site at place t, or w after the
    /// last: D less, for each cheaper site, its y times what it saves on D.
    Ladder,
    /// w without a site. The cuts are 0 and w (1 − s).
    Cover,
    /// w without two. They are 0, w (1 − s ÷ 2), and for each site w (1 − s + y).
    DoubleCover,
    /// w with a site. They are 0, and for each site w y.
    Exposure,
    /// w for each site after the first. They are 0 and w (s − 1).
    Clique,
    /// w ÷ (1 + the sum of y times the site's odds). The cuts are those of [`tangent`].
    Defection,
}

/// What a piece is a term of.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Owner {
    Objective,
    Limit(usize),
    /// It must be 0.
    Requirement,
}

pub struct Piece {
    pub shape: Shape,
    pub owner: Owner,
    pub top: f64,
    pub sites: Box<[u32]>,
    /// Of a ladder's sites, rising, and then `top`. Of a defection's sites, their odds.
    pub levels: Box<[f64]>,
}

/// A cut that is higher at some shares than another.
#[derive(Clone, Copy)]
pub struct Rise {
    pub cut: Cut,
    pub height: f64,
    /// The greatest difference between the two in a coefficient.
    pub spread: f64,
}

impl Piece {
    #[inline(always)]
    pub fn constant(&self, cut: Cut) -> f64 {
        match self.shape {
            Shape::Ladder => self.levels[cut as usize],
            Shape::Cover | Shape::DoubleCover if cut > 0 => self.top,
            Shape::Clique if cut > 0 => -self.top,
            Shape::Defection => self.top * tangent(cut as usize).bid(),
            _ => 0.0,
        }
    }

    /// The places of the sites whose coefficients may not be 0.
    #[inline(always)]
    pub fn extent(&self, cut: Cut) -> Range<usize> {
        let cut = cut as usize;
        match self.shape {
            _ if cut == 0 => 0..0,
            Shape::Ladder => 0..cut,
            Shape::Exposure => cut - 1..cut,
            _ => 0..self.sites.len(),
        }
    }

    /// About how many shares [`Self::rise_over`] reads.
    #[inline(always)]
    pub fn reach(&self, key: Cut) -> usize {
        if self.shape == Shape::Ladder { key as usize } else { self.sites.len() }
    }

    #[inline(always)]
    pub fn coefficient(&self, cut: Cut, place: usize) -> f64 {
        let cut = cut as usize;
        match self.shape {
            Shape::Ladder if place < cut => self.levels[place] - self.levels[cut],
            Shape::Cover if cut > 0 => -self.top,
            Shape::DoubleCover if cut == 1 => -self.top / 2.0,
            Shape::DoubleCover if cut > 1 && place != cut - 2 => -self.top,
            Shape::Exposure if place + 1 == cut => self.top,
            Shape::Clique if cut > 0 => self.top,
            Shape::Defection => -self.top * tangent(cut).earnings(self.levels[place]),
            _ => 0.0,
        }
    }

    /// Adds `factor` times a cut's coefficients to those of all sites, and returns as much of its
    /// constant.
    #[inline]
    pub fn add_cut(&self, cut: Cut, factor: f64, coefficients: &mut [f64]) -> f64 {
        for place in self.extent(cut) {
            coefficients[self.sites[place] as usize] += factor * self.coefficient(cut, place);
        }
        factor * self.constant(cut)
    }

    /// The highest cut at these shares, against `key`. For shares outside 0 to 1 it is just some cut.
    #[inline(always)]
    pub fn rise_over(&self, key: Cut, shares: &[f64]) -> Rise {
        match self.shape {
            Shape::Ladder => return self.rise_on_ladder(key as usize, shares),
            Shape::Defection => return self.rise_among_tangents(key, shares),
            _ => {}
        }
        let share = |place: usize| shares[self.sites[place] as usize];
        let sum = sum_of_shares(&self.sites, shares);
        let height = |cut: usize| match (self.shape, cut) {
            (_, 0) => 0.0,
            (Shape::Exposure, _) => share(cut - 1),
            (Shape::Clique, _) => sum - 1.0,
            (Shape::DoubleCover, 1) => 1.0 - sum / 2.0,
            (Shape::DoubleCover, _) => 1.0 - sum + share(cut - 2),
            _ => 1.0 - sum,
        };
        let highest = match self.shape {
            Shape::Exposure => 1 + self.greatest_share(shares),
            Shape::DoubleCover if sum < 2.0 => {
                let greatest = self.greatest_share(shares);
                if share(greatest) > sum / 2.0 { 2 + greatest } else { 1 }
            }
            _ => 1,
        };
        let cut = if height(highest) > 0.0 { highest } else { 0 };
        let height = self.top * (height(cut) - height(key as usize));
        Rise { cut: cut as Cut, height, spread: self.top }
    }

    #[inline(never)]
    fn rise_among_tangents(&self, key: Cut, shares: &[f64]) -> Rise {
        let offers = self.sites.iter().zip(&self.levels);
        let offers = offers.map(|(&site, &odds)| (shares[site as usize], odds));
        let offers = Vec::from_iter(offers.filter(|&(share, _)| share != 0.0));
        let (cut, height) = tangent_cuts::highest(&offers, key as usize);
        let cut = cut as Cut;
        let spread = (self.constant(cut) - self.constant(key)).abs();
        Rise { cut, height: self.top * height, spread }
    }

    /// Its place.
    #[inline(always)]
    fn greatest_share(&self, shares: &[f64]) -> usize {
        let mut greatest = f64::NEG_INFINITY;
        let mut best = 0;
        for (place, &site) in self.sites.iter().enumerate() {
            if shares[site as usize] > greatest {
                greatest = shares[site as usize];
                best = place;
            }
        }
        best
    }

    /// A step up from one cut to the next gains its height times the share that the sites so far leave
    /// unserved. So the highest cut is where they add up to 1.
    #[inline(always)]
    fn rise_on_ladder(&self, key: usize, shares: &[f64]) -> Rise {
        let share = |place: usize| shares[self.sites[place] as usize];
        let mut unserved = 1.0 - sum_of_shares(&self.sites[..key], shares);
        let mut cut = key;
        let mut height = 0.0;
        while unserved < -NEGLIGIBLE && cut > 0 {
            height -= unserved * (self.levels[cut] - self.levels[cut - 1]);
            cut -= 1;
            unserved += share(cut);
        }
        while cut >= key && cut < self.sites.len() && unserved - share(cut) > NEGLIGIBLE {
            unserved -= share(cut);
            height += unserved * (self.levels[cut + 1] - self.levels[cut]);
            cut += 1;
        }
        Rise { cut: cut as Cut, height, spread: (self.levels[cut] - self.levels[key]).abs() }
    }
}

/// A share that is only rounding.
const NEGLIGIBLE: f64 = 1e-9;

#[inline(always)]
fn sum_of_shares(sites: &[u32], shares: &[f64]) -> f64 {
    let (pairs, rest) = sites.as_chunks::<2>();
    let mut sums = [rest.first().map_or(0.0, |&site| shares[site as usize]), 0.0];
    for &[first, second] in pairs {
        sums[0] += shares[first as usize];
        sums[1] += shares[second as usize];
    }
    sums[0] + sums[1]
}
