//! Amounts as whole numbers of a small unit. Their sums are exact and the same in any order, so
//! rents of 0.1 and 0.2 meet a budget of 0.3.

/// A double has no more decimals than this beside a useful whole part.
const MOST_DECIMALS: i32 = 9;

#[derive(Clone, Copy, Debug)]
pub struct FixedPoint {
    pub units_in_one: f64,
    /// Whether every amount is a whole number of units, but for its rounding to binary.
    pub is_exact: bool,
}

impl FixedPoint {
    /// The coarsest decimal that holds all `amounts`; or else the finest power of two. In both,
    /// `total` is at most `most` units.
    pub fn of(amounts: impl Iterator<Item = f64> + Clone, total: f64, most: f64) -> Self {
        let holds_all =
            |scale: &f64| amounts.clone().all(|amount| (amount * scale).round() / scale == amount);
        let decimals = (0..=MOST_DECIMALS).map(|places| 10f64.powi(places));
        match decimals.take_while(|scale| total * scale <= most).find(holds_all) {
            Some(units_in_one) => Self { units_in_one, is_exact: true },
            None => Self { units_in_one: power_of_two_below(most / total), is_exact: false },
        }
    }

    /// `round` rounds an amount that is not a whole number of units.
    pub fn units(self, amount: f64, round: fn(f64) -> f64) -> i64 {
        let units = amount * self.units_in_one;
        (if self.is_exact { units.round() } else { round(units) }) as i64
    }

    #[inline]
    pub fn amount(self, units: i64) -> f64 {
        units as f64 / self.units_in_one
    }
}

/// The greatest that is not above `number`, and finite.
pub fn power_of_two_below(number: f64) -> f64 {
    const EXPONENT: u64 = 0x7ff << 52;
    f64::from_bits(number.min(1e300).to_bits() & EXPONENT)
}

/// A column of the sites.
#[derive(Clone, Debug)]
pub struct SiteAmounts {
    pub scale: FixedPoint,
    pub units: Vec<i64>,
}

impl SiteAmounts {
    pub fn new(amounts: &[f64]) -> Self {
        /// Below this, a double holds every whole number.
        const MOST_UNITS: f64 = (1u64 << 52) as f64;
        let scale = FixedPoint::of(amounts.iter().copied(), amounts.iter().sum(), MOST_UNITS);
        let units = amounts.iter().map(|&amount| scale.units(amount, f64::round)).collect();
        Self { scale, units }
    }

    #[inline]
    pub fn units_of(&self, sites: &[u32]) -> i64 {
        sites.iter().map(|&site| self.units[site as usize]).sum()
    }

    #[inline]
    pub fn sum(&self, sites: &[u32]) -> f64 {
        self.scale.amount(self.units_of(sites))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimals_add_up_as_written_and_other_amounts_in_any_order() {
        assert_eq!(SiteAmounts::new(&[0.1, 0.2, 1e6]).sum(&[0, 1]), 0.3);
        let thirds = SiteAmounts::new(&[1.0 / 3.0, 2.0 / 7.0, 1e3 / 9.0]);
        assert_eq!(thirds.sum(&[0, 1, 2]), thirds.sum(&[2, 1, 0]));
        assert!((thirds.sum(&[0, 1]) - 13.0 / 21.0).abs() < 1e-12);
    }
}
