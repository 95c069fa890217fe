//! The cuts of what a point loses to the rivals: its tangents, at even steps.

use crate::location::proof::tangent::Tangent;

/// Cut k touches where k steps of the point are lost. Between two, a piece is underrated by about the
/// square of a step; more steps take more pivots.
const STEPS: usize = 256;

#[inline(always)]
pub fn tangent(cut: usize) -> Tangent {
    Tangent::where_lost(cut as f64 / STEPS as f64)
}

/// The highest cut for sites with these shares and odds, and how far it is above `key`. A height is
/// concave in the bid, so the highest is found by bisection.
pub fn highest(offers: &[(f64, f64)], key: usize) -> (usize, f64) {
    let height = |cut: usize| {
        let tangent = tangent(cut);
        let earned = offers.iter().map(|&(share, odds)| share * tangent.earnings(odds));
        tangent.bid() - earned.sum::<f64>()
    };
    let of_key = height(key);
    let rises = key < STEPS && height(key + 1) > of_key;
    if !rises && (key == 0 || height(key - 1) <= of_key) {
        return (key, 0.0);
    }
    let mut low = if rises { key + 1 } else { 0 };
    let mut high = if rises { STEPS } else { key - 1 };
    while low < high {
        let middle = (low + high) / 2;
        if height(middle + 1) > height(middle) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    (low, height(low) - of_key)
}
