//! From a basis's multipliers to a minorant, trusting nothing else in it.
//!
//! A piece is at least any mix of its cuts whose weights add up to its own: 1 in the objective, and in
//! a limit that limit's multiplier. A plan within the limits loses nothing by adding their sums, which
//! are at most 0. The sizes need no multiplier, since the certificate keeps to them.

use super::basis::Basis;
use super::piece::Owner;
use super::row::{Constraint, Row};
use crate::location::proof::certificate::Minorant;

/// `ray` is a further row with a multiplier.
pub fn of(basis: &Basis, ray: Option<&Row>) -> Minorant {
    let model = basis.model;
    let multipliers = basis.rows.iter().chain(ray).map(|row| {
        let multiplier = row.multiplier / row.scale;
        (row.constraint, if multiplier.is_finite() { multiplier.max(0.0) } else { 0.0 })
    });
    let mut minorant = model.objective.clone();
    let mut of_limits = vec![0.0; model.limits.len()];
    for (constraint, multiplier) in multipliers.clone() {
        if let Constraint::Limit(limit) = constraint {
            of_limits[limit] += multiplier;
            minorant.add(multiplier, &model.limits[limit]);
        }
    }
    let weight_of = |owner: Owner| match owner {
        Owner::Objective => 1.0,
        Owner::Limit(limit) => of_limits[limit],
        Owner::Requirement => f64::INFINITY,
    };
    let mut weights_left = Vec::from_iter(model.pieces.iter().map(|piece| weight_of(piece.owner)));
    let mut add_cut = |piece: usize, cut, weight: f64| {
        let constant = model.pieces[piece].add_cut(cut, weight, &mut minorant.reduced_costs);
        minorant.constant += constant;
        minorant.magnitude += constant.abs();
    };
    for (constraint, multiplier) in multipliers {
        if let Constraint::Cut { piece, cut } = constraint {
            let weight = multiplier.min(weights_left[piece as usize]);
            weights_left[piece as usize] -= weight;
            add_cut(piece as usize, cut, weight);
        }
    }
    for (piece, (&key, &weight)) in basis.keys.iter().zip(&weights_left).enumerate() {
        if weight > 0.0 && weight.is_finite() {
            add_cut(piece, key, weight);
        }
    }
    minorant
}
