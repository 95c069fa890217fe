//! A constraint of the LP, and its coefficients.

use super::piece::Cut;
use crate::model::End;

#[derive(Clone, Copy, PartialEq)]
pub enum Constraint {
    /// A cut is no higher than its piece's key.
    Cut { piece: u32, cut: Cut },
    /// A limit's sum, with each piece at its key, is at most 0.
    Limit(usize),
    /// The sum of the shares is within this end of the sizes.
    Size(End),
    /// A site's share is within this end of its range.
    Share { site: u32, end: End },
}

/// A constraint as "these coefficients times the shares are at most `bar`", divided by `scale`. The
/// sites that are decided and not basic are counted in `bar`.
#[derive(Clone)]
pub struct Row {
    pub constraint: Constraint,
    pub sites: Vec<u32>,
    pub coefficients: Vec<f64>,
    pub bar: f64,
    /// The size of its greatest coefficient before that.
    pub scale: f64,
    /// In the dual solution; never negative.
    pub multiplier: f64,
}

impl Row {
    pub fn blank() -> Self {
        Self {
            constraint: Constraint::Size(End::Low),
            sites: Vec::new(),
            coefficients: Vec::new(),
            bar: 0.0,
            scale: 1.0,
            multiplier: 0.0,
        }
    }

    #[inline(always)]
    pub fn entries(&self) -> impl Iterator<Item = (usize, f64)> {
        self.sites.iter().map(|&site| site as usize).zip(self.coefficients.iter().copied())
    }

    /// How far the shares are outside it.
    #[inline]
    pub fn excess(&self, shares: &[f64]) -> f64 {
        self.entries().map(|(site, own)| own * shares[site]).sum::<f64>() - self.bar
    }

    /// The site comes once at most, so joining the bits of all matches gives its coefficient. That
    /// needs no branch, and is done by vectors.
    #[inline]
    pub fn coefficient(&self, site: u32) -> f64 {
        let bits_if_match = |(&own, coefficient): (&u32, &f64)| {
            if own == site { coefficient.to_bits() } else { 0 }
        };
        let matches = self.sites.iter().zip(&self.coefficients).map(bits_if_match);
        f64::from_bits(matches.fold(0, |all, bits| all | bits))
    }

    /// The piece of which it is a cut.
    #[inline(always)]
    pub fn piece(&self) -> Option<usize> {
        if let Constraint::Cut { piece, .. } = self.constraint {
            Some(piece as usize)
        } else {
            None
        }
    }
}
