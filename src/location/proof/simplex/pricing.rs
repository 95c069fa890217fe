//! Which violated constraint enters: the steepest, of a short list that a survey of all pieces makes.

use super::basis::{Basis, dot};
use super::inverse::RowVector;
use super::piece::{Owner, Rise};
use super::row::{Constraint, Row};
use crate::model::End;

/// A row that is scaled to a greatest coefficient of 1 may be violated by this much.
const FEASIBLE_WITHIN: f64 = 2e-7;
/// The pieces on the list.
const LISTED: usize = 24;

#[derive(Clone, Copy)]
struct Candidate {
    piece: usize,
    /// The squared length of the dual edge along which its cut would enter, when it was listed.
    weight: f64,
}

#[derive(Clone)]
pub struct Pricing {
    listed: Vec<Candidate>,
    /// Buffers.
    violated: Vec<(f64, usize, Rise)>,
    row: Row,
    combination: RowVector,
}

fn violation(rise: &Rise) -> f64 {
    if rise.height > FEASIBLE_WITHIN * rise.spread { rise.height / rise.spread } else { 0.0 }
}

impl Pricing {
    pub fn new() -> Self {
        let combination = RowVector::default();
        Self { listed: Vec::new(), violated: Vec::new(), row: Row::blank(), combination }
    }

    pub fn forget(&mut self) {
        self.listed.clear();
    }

    pub fn is_empty(&self) -> bool {
        self.listed.is_empty()
    }

    /// Lists the pieces whose keys are farthest from their highest cuts.
    pub fn survey(&mut self, basis: &mut Basis) {
        self.violated.clear();
        for (place, (piece, &key)) in basis.model.pieces.iter().zip(&basis.keys).enumerate() {
            let rise = piece.rise_over(key, &basis.shares);
            if violation(&rise) > 0.0 {
                // Of pieces that are as far off, the heavier settle more; but only a little more.
                let urgency = violation(&rise) * rise.spread.sqrt().sqrt();
                self.violated.push((urgency, place, rise));
            }
            basis.work += 12 + piece.reach(key);
        }
        for limit in 0..basis.limit_sums.len() {
            if basis.slot_of(Constraint::Limit(limit)).is_none() {
                self.settle_loose_limit(basis, limit);
            }
        }
        let worst_first = |a: &(f64, usize, Rise), b: &(f64, usize, Rise)| {
            b.0.total_cmp(&a.0).then(a.1.cmp(&b.1))
        };
        if self.violated.len() > LISTED {
            self.violated.select_nth_unstable_by(LISTED, worst_first);
            self.violated.truncate(LISTED);
        }
        self.violated.sort_unstable_by(worst_first);
        self.listed.clear();
        for place in 0..self.violated.len() {
            let (_, piece, rise) = self.violated[place];
            let weight = self.weight(basis, Constraint::Cut { piece: piece as u32, cut: rise.cut });
            self.listed.push(Candidate { piece, weight });
        }
    }

    /// The pieces of a limit that is not tight weigh nothing. They do not matter while it is met, and
    /// those without rows can take any key.
    fn settle_loose_limit(&mut self, basis: &mut Basis, limit: usize) {
        let pieces = &basis.model.pieces;
        let is_own = |piece: usize| pieces[piece].owner == Owner::Limit(limit);
        let own = self.violated.iter().filter(|(_, piece, _)| is_own(*piece));
        let hidden: f64 = own.map(|(_, _, rise)| rise.height).sum();
        let sum = &basis.limit_sums[limit];
        let is_met = sum.constant + dot(&sum.coefficients, &basis.shares) + hidden <= 0.0;
        let mut with_rows = Vec::from_iter(basis.rows.iter().filter_map(Row::piece));
        with_rows.sort_unstable();
        self.violated.retain(|&(_, piece, rise)| {
            if !is_own(piece) || is_met {
                return !is_own(piece);
            }
            let has_rows = with_rows.binary_search(&piece).is_ok();
            if !has_rows {
                basis.set_key(piece, rise.cut);
            }
            has_rows
        });
    }

    fn weight(&mut self, basis: &mut Basis, constraint: Constraint) -> f64 {
        basis.write_row(constraint, &mut self.row);
        basis.express(&self.row, &mut self.combination);
        1.0 + self.combination.squared_length()
    }

    /// The constraint along whose edge the objective rises fastest, of those that it looks at.
    pub fn steepest(&mut self, basis: &mut Basis) -> Option<Constraint> {
        let mut best = None;
        let mut record = 0.0;
        let mut consider = |constraint: Constraint, excess: f64, weight: f64| {
            if excess * excess > record * weight {
                record = excess * excess / weight;
                best = Some(constraint);
            }
        };
        for line in 0..basis.basics.len() {
            let site = basis.basics[line];
            let [least, greatest] = basis.range(site as usize);
            let share = basis.shares[site as usize];
            let excess = (least - share).max(share - greatest);
            if excess > FEASIBLE_WITHIN {
                let end = if share < least { End::Low } else { End::High };
                consider(
                    Constraint::Share { site, end },
                    excess,
                    basis.inverse.squared_length(line),
                );
            }
        }
        for constraint in violated_sums(basis) {
            let weight = self.weight(basis, constraint);
            let excess = self.row.excess(&basis.shares);
            if excess > FEASIBLE_WITHIN {
                consider(constraint, excess, weight);
            }
        }
        self.listed.retain(|&Candidate { piece, weight }| {
            let own = &basis.model.pieces[piece];
            let rise = own.rise_over(basis.keys[piece], &basis.shares);
            basis.work += 12 + own.reach(basis.keys[piece]);
            let constraint = Constraint::Cut { piece: piece as u32, cut: rise.cut };
            consider(constraint, violation(&rise), weight);
            violation(&rise) > 0.0
        });
        best
    }
}

/// The sizes and the limits that may be violated.
fn violated_sums(basis: &Basis) -> Vec<Constraint> {
    let mut violated = Vec::new();
    let size = total(&basis.shares);
    if size < basis.domain.fewest as f64 - FEASIBLE_WITHIN {
        violated.push(Constraint::Size(End::Low));
    }
    if size > basis.domain.most as f64 + FEASIBLE_WITHIN {
        violated.push(Constraint::Size(End::High));
    }
    for (limit, sum) in basis.limit_sums.iter().enumerate() {
        if sum.constant + dot(&sum.coefficients, &basis.shares) > 0.0 {
            violated.push(Constraint::Limit(limit));
        }
    }
    violated.retain(|&constraint| basis.slot_of(constraint).is_none());
    violated
}

fn total(numbers: &[f64]) -> f64 {
    let (fours, rest) = numbers.as_chunks::<4>();
    let add = |sums: [f64; 4], four: &[f64; 4]| std::array::from_fn(|lane| sums[lane] + four[lane]);
    fours.iter().fold([0.0; 4], add).iter().chain(rest).sum()
}
