//! One pivot of the dual simplex: a violated constraint becomes tight.

use super::basis::{Basis, NOT_BASIC};
use super::inverse::{NEGLIGIBLE, RowVector};
use super::piece::Owner;
use super::ratio_test::{Blocker, Direction, RatioTest};
use super::row::{Constraint, Row};

/// Where the objective can rise for ever, it is taken this many times as far as the cutoff needs, and so
/// many tolerances more.
const RAY_LENGTH: f64 = 2.0;
const RAY_MARGIN: f64 = 1e6;

/// It has the buffers.
#[derive(Clone)]
pub struct Pivoter {
    entering: Row,
    combination: RowVector,
    remainder: Vec<f64>,
    ratio_test: RatioTest,
    /// A reduced cost or a multiplier may pass 0 by this much.
    pub tolerance: f64,
}

impl Pivoter {
    pub fn new(tolerance: f64) -> Self {
        Self {
            entering: Row::blank(),
            combination: RowVector::default(),
            remainder: Vec::new(),
            ratio_test: RatioTest::default(),
            tolerance,
        }
    }

    /// If no shares meet the constraint, the multipliers move on until the objective is past the
    /// cutoff. It then returns the constraint's row with its own, and the basis is of no further use.
    pub fn pivot(&mut self, basis: &mut Basis, constraint: Constraint, cutoff: f64) -> Option<Row> {
        basis.write_row(constraint, &mut self.entering);
        let excess = self.entering.excess(&basis.shares);
        self.find_direction(basis);
        let direction = Direction {
            entering: &self.entering,
            combination: self.combination.numbers(),
            remainder: &self.remainder,
        };
        let step = self.ratio_test.step(basis, &direction, excess, self.tolerance);
        basis.objective += step.gain;
        let Some(blocker) = step.blocker else {
            let rise =
                RAY_LENGTH * (cutoff - basis.objective).max(0.0) + RAY_MARGIN * self.tolerance;
            self.move_multipliers(basis, step.length + rise / step.slope);
            basis.objective += rise;
            return Some(self.entering.clone());
        };
        self.move_multipliers(basis, step.length);
        self.flip_sites(basis);
        match blocker {
            Blocker::Site(site) => self.grow(basis, site),
            Blocker::Row(slot) => self.replace(basis, slot),
            Blocker::Key(piece) => self.change_key(basis, piece),
        }
        None
    }

    /// Takes the tight rows from the entering one, so that nothing is left on the basic sites.
    fn find_direction(&mut self, basis: &mut Basis) {
        basis.express(&self.entering, &mut self.combination);
        self.remainder.clear();
        self.remainder.resize(basis.shares.len(), 0.0);
        for (site, coefficient) in self.entering.entries() {
            self.remainder[site] = coefficient;
        }
        for (row, &factor) in basis.rows.iter().zip(self.combination.numbers()) {
            if factor.abs() > NEGLIGIBLE {
                for (site, coefficient) in row.entries() {
                    self.remainder[site] -= factor * coefficient;
                }
                basis.work += row.sites.len();
            }
        }
        for &site in &basis.basics {
            self.remainder[site as usize] = 0.0;
        }
        basis.work += 2 * basis.shares.len() + 20 * basis.rows.len();
    }

    fn move_multipliers(&mut self, basis: &mut Basis, length: f64) {
        for (cost, change) in basis.reduced_costs.iter_mut().zip(&self.remainder) {
            *cost += length * change;
        }
        for (row, rate) in basis.rows.iter_mut().zip(self.combination.numbers()) {
            row.multiplier = (row.multiplier - length * rate).max(0.0);
        }
        self.entering.multiplier = length;
    }

    fn flip_sites(&mut self, basis: &mut Basis) {
        for &site in &self.ratio_test.flips {
            basis.shares[site] += basis.freedoms[site];
            basis.freedoms[site] = -basis.freedoms[site];
        }
        if !self.ratio_test.flips.is_empty() {
            basis.solve_for_shares();
        }
    }

    /// The entering row is added, and the site becomes basic.
    fn grow(&mut self, basis: &mut Basis, site: usize) {
        let coefficients = basis.rows.iter().map(|row| row.coefficient(site as u32)).enumerate();
        let column = Vec::from_iter(coefficients.filter(|&(_, own)| own != 0.0));
        basis.inverse.grow(&self.combination, &column, self.remainder[site]);
        basis.lines[site] = basis.basics.len() as u32;
        basis.basics.push(site as u32);
        basis.freedoms[site] = 0.0;
        basis.reduced_costs[site] = 0.0;
        basis.rows.push(Row::blank());
        self.install(basis, basis.rows.len() - 1);
    }

    fn replace(&mut self, basis: &mut Basis, slot: usize) {
        basis.inverse.replace(slot, &self.combination);
        self.install(basis, slot);
    }

    /// Puts the entering row in the slot that the inverse has for it, and makes it tight.
    fn install(&mut self, basis: &mut Basis, slot: usize) {
        let excess = self.entering.excess(&basis.shares);
        std::mem::swap(&mut basis.rows[slot], &mut self.entering);
        basis.remove_excesses(&[(slot, excess)]);
        // A site at an end of its range needs no row: it stops being basic.
        if let Constraint::Share { site, end } = basis.rows[slot].constraint {
            let site = site as usize;
            let line = std::mem::replace(&mut basis.lines[site], NOT_BASIC);
            basis.inverse.remove(line as usize, slot);
            basis.basics.swap_remove(line as usize);
            if let Some(&moved) = basis.basics.get(line as usize) {
                basis.lines[moved as usize] = line;
            }
            basis.shares[site] = basis.range(site)[end as usize];
            basis.reduced_costs[site] = end.cost(basis.rows.swap_remove(slot).multiplier);
            basis.freedoms[site] = if basis.is_movable(site) { end.cost(1.0) } else { 0.0 };
        }
    }

    /// The piece's key has no weight left, so another of its cuts takes over.
    fn change_key(&mut self, basis: &mut Basis, piece: usize) {
        if let Some(slot) = basis.rows.iter().position(|row| row.piece() == Some(piece)) {
            swap_key(basis, piece, slot);
            rewrite(basis, &mut self.entering);
            basis.express(&self.entering, &mut self.combination);
            return self.replace(basis, slot);
        }
        let Constraint::Cut { cut, .. } = self.entering.constraint else {
            unreachable!("a piece without rows blocks only its own cut")
        };
        basis.set_key(piece, cut);
        if let Some(slot) = slot_of_limit(basis, piece) {
            self.entering.clone_from(&basis.rows[slot]);
            rewrite(basis, &mut self.entering);
            basis.express(&self.entering, &mut self.combination);
            self.replace(basis, slot);
        }
    }
}

/// Of the limit that the piece is a term of, if that is tight.
fn slot_of_limit(basis: &Basis, piece: usize) -> Option<usize> {
    let Owner::Limit(limit) = basis.model.pieces[piece].owner else { return None };
    basis.slot_of(Constraint::Limit(limit))
}

/// Writes a row for the present keys. Returns the ratio of its new scale to its old.
fn rewrite(basis: &mut Basis, row: &mut Row) -> f64 {
    let Row { multiplier, scale, .. } = *row;
    basis.write_row(row.constraint, row);
    row.multiplier = multiplier * row.scale / scale;
    row.scale / scale
}

/// The cut in the slot becomes its piece's key, and the key takes its row. No share changes.
///
/// Unscaled, that row changes its sign; the piece's other rows lose it; and its limit's row gains it.
/// So the slot's column of the inverse changes by the same sum of their columns.
fn swap_key(basis: &mut Basis, piece: usize, slot: usize) {
    let Constraint::Cut { cut, .. } = basis.rows[slot].constraint else { return };
    let of_piece = (0..basis.rows.len()).filter(|&other| basis.rows[other].piece() == Some(piece));
    let of_limit = slot_of_limit(basis, piece).map(|other| (other, 1.0));
    let mut changed = Vec::from_iter(of_piece.map(|other| (other, -1.0)).chain(of_limit));
    for (other, factor) in &mut changed {
        *factor *= basis.rows[slot].scale / basis.rows[*other].scale;
    }
    for line in 0..basis.basics.len() {
        let numbers = basis.inverse.line_mut(line);
        numbers[slot] = changed.iter().map(|&(other, factor)| numbers[other] * factor).sum();
    }
    basis.rows[slot].constraint = Constraint::Cut { piece: piece as u32, cut: basis.keys[piece] };
    basis.set_key(piece, cut);
    for (other, _) in changed.into_iter().filter(|&(other, _)| other != slot) {
        let mut row = std::mem::replace(&mut basis.rows[other], Row::blank());
        let growth = rewrite(basis, &mut row);
        basis.rows[other] = row;
        for line in 0..basis.basics.len() {
            basis.inverse.line_mut(line)[other] *= growth;
        }
    }
}
