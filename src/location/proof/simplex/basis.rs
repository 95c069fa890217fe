//! A vertex of the LP with multipliers that are feasible for its dual.

use super::inverse::{Inverse, NEGLIGIBLE, RowVector};
use super::model::Model;
use super::piece::{Cut, Owner};
use super::row::{Constraint, Row};
use crate::location::proof::domain::{Domain, Status};
use crate::model::End;

/// Relative room for rounding in a limit that is met exactly.
const LIMIT_SLACK: f64 = 1e-9;
/// The line of a site that is not basic.
pub const NOT_BASIC: u32 = u32::MAX;

/// What a basis can be made again from.
pub struct SavedBasis {
    keys: Box<[Cut]>,
    constraints: Box<[Constraint]>,
    basics: Box<[u32]>,
    /// The sites that are not basic, and have a share of 1.
    whole: Box<[u32]>,
}

impl SavedBasis {
    pub fn of_keys(keys: Box<[Cut]>) -> Self {
        Self { keys, constraints: Box::default(), basics: Box::default(), whole: Box::default() }
    }
}

/// A limit's sum, with each piece at its key.
#[derive(Clone)]
pub struct LimitSum {
    pub constant: f64,
    pub coefficients: Vec<f64>,
}

#[derive(Clone)]
pub struct Basis<'a> {
    pub model: &'a Model,
    pub domain: Domain,
    /// For each piece, the cut that stands for it.
    pub keys: Vec<Cut>,
    pub limit_sums: Vec<LimitSum>,
    /// The constraints that are tight, and as many sites whose shares they settle.
    pub rows: Vec<Row>,
    pub basics: Vec<u32>,
    pub inverse: Inverse,
    /// By site: its line of the inverse; its share; and the way that this can move, which is 1 from 0,
    /// −1 from 1, and 0 for a site that is basic or decided.
    pub lines: Vec<u32>,
    pub shares: Vec<f64>,
    pub freedoms: Vec<f64>,
    pub reduced_costs: Vec<f64>,
    /// Of the dual solution.
    pub objective: f64,
    /// The entries of rows and pieces that it has worked on.
    pub work: usize,
}

impl<'a> Basis<'a> {
    /// It must be restored before its first use.
    pub fn blank(model: &'a Model, domain: &Domain) -> Self {
        let sites = domain.statuses.len();
        Self {
            model,
            domain: domain.clone(),
            keys: Vec::new(),
            limit_sums: Vec::new(),
            rows: Vec::new(),
            basics: Vec::new(),
            inverse: Inverse::default(),
            lines: vec![NOT_BASIC; sites],
            shares: vec![0.0; sites],
            freedoms: vec![0.0; sites],
            reduced_costs: vec![0.0; sites],
            objective: 0.0,
            work: 0,
        }
    }

    pub fn save(&self) -> SavedBasis {
        let is_whole = |&site: &u32| self.freedoms[site as usize] < 0.0;
        SavedBasis {
            keys: self.keys[..].into(),
            constraints: self.rows.iter().map(|row| row.constraint).collect(),
            basics: self.basics[..].into(),
            whole: (0..self.shares.len() as u32).filter(is_whole).collect(),
        }
    }

    /// `site_costs` are the objective's, perturbed. A reduced cost within `tolerance` counts as 0.
    pub fn restore(
        &mut self,
        saved: &SavedBasis,
        domain: &Domain,
        site_costs: &[f64],
        tolerance: f64,
    ) {
        self.domain.clone_from(domain);
        self.keys.clear();
        self.keys.extend(&saved.keys);
        let constant = self.add_up_keys(site_costs);
        self.shares.fill(0.0);
        for site in saved.whole.iter().map(|&site| site as usize).chain(domain.with(Status::In)) {
            self.shares[site] = f64::from(domain.statuses[site] != Status::Out);
        }
        // Without rows, any keys are feasible for the dual.
        if !self.factorise(&saved.constraints, &saved.basics) {
            self.factorise(&[], &[]);
        }
        let gradient = self.reduced_costs.clone();
        self.solve_for_multipliers();
        for site in 0..self.shares.len() {
            self.freedoms[site] = 0.0;
            if self.is_movable(site) && self.lines[site] == NOT_BASIC {
                if self.reduced_costs[site].abs() > tolerance {
                    self.shares[site] = f64::from(self.reduced_costs[site] < 0.0);
                }
                self.freedoms[site] = 1.0 - 2.0 * self.shares[site];
            }
        }
        self.solve_for_shares();
        self.objective = constant + dot(&gradient, &self.shares);
    }

    /// Sets the limits' sums, and the reduced costs to the objective's gradient. Returns its constant.
    fn add_up_keys(&mut self, site_costs: &[f64]) -> f64 {
        let model = self.model;
        self.limit_sums.clear();
        self.limit_sums.extend(model.limits.iter().map(|limit| LimitSum {
            constant: limit.constant - LIMIT_SLACK * limit.magnitude,
            coefficients: limit.reduced_costs.clone(),
        }));
        self.reduced_costs.copy_from_slice(site_costs);
        let mut constant = model.objective.constant;
        for (piece, &key) in model.pieces.iter().zip(&self.keys) {
            self.work += 4 + piece.extent(key).len();
            match piece.owner {
                Owner::Objective => constant += piece.add_cut(key, 1.0, &mut self.reduced_costs),
                Owner::Limit(limit) => {
                    let sum = &mut self.limit_sums[limit];
                    sum.constant += piece.add_cut(key, 1.0, &mut sum.coefficients);
                }
                Owner::Requirement => {}
            }
        }
        constant
    }

    /// Returns false if the rows do not settle the sites.
    fn factorise(&mut self, constraints: &[Constraint], basics: &[u32]) -> bool {
        self.lines.fill(NOT_BASIC);
        basics.clone_into(&mut self.basics);
        for (line, &site) in (0..).zip(basics) {
            self.lines[site as usize] = line;
        }
        let mut rows = std::mem::take(&mut self.rows);
        rows.resize_with(constraints.len(), Row::blank);
        self.inverse.reset(constraints.len());
        for (slot, (row, &constraint)) in rows.iter_mut().zip(constraints).enumerate() {
            self.write_row(constraint, row);
            let numbers = self.inverse.line_mut(slot);
            for (site, coefficient) in row.entries() {
                if let Some(number) = numbers.get_mut(self.lines[site] as usize) {
                    *number = coefficient;
                }
            }
        }
        let is_regular = self.inverse.invert(|a, b| rows.swap(a, b));
        self.rows = rows;
        is_regular
    }

    /// From the gradient in `reduced_costs`: the multipliers that make it 0 on the basic sites.
    fn solve_for_multipliers(&mut self) {
        let mut multipliers = RowVector::default();
        let costs = self.basics.iter().map(|&site| -self.reduced_costs[site as usize]);
        self.inverse.combine(costs.enumerate(), &mut multipliers);
        for (row, &multiplier) in self.rows.iter_mut().zip(multipliers.numbers()) {
            row.multiplier = multiplier.max(0.0);
            for (site, coefficient) in row.entries() {
                self.reduced_costs[site] += row.multiplier * coefficient;
            }
            self.work += row.sites.len();
        }
        for &site in &self.basics {
            self.reduced_costs[site as usize] = 0.0;
        }
    }

    /// Moves the basic shares so that every row is tight again.
    pub fn solve_for_shares(&mut self) {
        let mut excesses = Vec::new();
        for (slot, row) in self.rows.iter().enumerate() {
            let excess = row.excess(&self.shares);
            excesses.extend((excess.abs() > NEGLIGIBLE).then_some((slot, excess)));
            self.work += row.sites.len();
        }
        self.remove_excesses(&excesses);
    }

    /// The same, where only these rows are not.
    #[inline]
    pub fn remove_excesses(&mut self, excesses: &[(usize, f64)]) {
        for (line, &site) in self.basics.iter().enumerate() {
            let numbers = self.inverse.line(line);
            let change: f64 = excesses.iter().map(|&(slot, excess)| numbers[slot] * excess).sum();
            self.shares[site as usize] -= change;
        }
        self.work += self.basics.len() * excesses.len();
    }

    /// Goes on with a part of its domain. The multipliers stay feasible.
    pub fn narrow(&mut self, domain: &Domain) {
        let mut has_moved = false;
        for (site, &status) in domain.statuses.iter().enumerate() {
            if status != Status::Undecided && self.freedoms[site] != 0.0 {
                let change = f64::from(status == Status::In) - self.shares[site];
                self.shares[site] += change;
                self.objective += change * self.reduced_costs[site];
                self.freedoms[site] = 0.0;
                has_moved |= change != 0.0;
            }
        }
        let [fewest, most] = [self.domain.fewest, self.domain.most];
        for row in &mut self.rows {
            let tightening = match row.constraint {
                Constraint::Size(End::Low) => domain.fewest - fewest,
                Constraint::Size(End::High) => most - domain.most,
                _ => continue,
            } as f64;
            row.bar -= tightening;
            self.objective += tightening * row.multiplier;
            has_moved |= tightening != 0.0;
        }
        self.domain.clone_from(domain);
        if has_moved {
            self.solve_for_shares();
        }
    }

    #[inline(always)]
    pub fn is_movable(&self, site: usize) -> bool {
        self.domain.statuses[site] == Status::Undecided
    }

    /// The least and the greatest share that the domain allows a site.
    #[inline(always)]
    pub fn range(&self, site: usize) -> [f64; 2] {
        let status = self.domain.statuses[site];
        [f64::from(status == Status::In), f64::from(status != Status::Out)]
    }

    pub fn slot_of(&self, constraint: Constraint) -> Option<usize> {
        self.rows.iter().position(|row| row.constraint == constraint)
    }

    /// With the present keys. Its multiplier is 0.
    pub fn write_row(&mut self, constraint: Constraint, row: &mut Row) {
        row.constraint = constraint;
        row.multiplier = 0.0;
        let all_sites = 0..self.shares.len();
        match constraint {
            Constraint::Cut { piece, cut } => {
                let key = self.keys[piece as usize];
                let piece = &self.model.pieces[piece as usize];
                let [own, of_key] = [piece.extent(cut), piece.extent(key)];
                let shared = |place: &usize| own.contains(place);
                let places = own.clone().chain(of_key.filter(|place| !shared(place)));
                let entry = |place: usize| {
                    let difference = piece.coefficient(cut, place) - piece.coefficient(key, place);
                    (piece.sites[place] as usize, difference)
                };
                self.fill(row, places.map(entry), piece.constant(key) - piece.constant(cut));
            }
            Constraint::Limit(limit) => {
                let sum = &self.limit_sums[limit];
                self.fill(row, sum.coefficients.iter().copied().enumerate(), -sum.constant);
            }
            Constraint::Size(End::Low) => {
                self.fill(row, all_sites.map(|site| (site, -1.0)), -(self.domain.fewest as f64));
            }
            Constraint::Size(End::High) => {
                self.fill(row, all_sites.map(|site| (site, 1.0)), self.domain.most as f64);
            }
            Constraint::Share { site, end } => {
                let sign = -end.cost(1.0);
                let bar = sign * self.range(site as usize)[end as usize];
                self.fill(row, std::iter::once((site as usize, sign)), bar);
            }
        }
        self.work += 10 + 3 * row.sites.len();
    }

    #[inline(always)]
    fn fill(&self, row: &mut Row, entries: impl Iterator<Item = (usize, f64)>, mut bar: f64) {
        row.sites.clear();
        row.coefficients.clear();
        let mut greatest = 0.0;
        for (site, coefficient) in entries {
            if coefficient.abs() > greatest {
                greatest = coefficient.abs();
            }
            if !self.is_movable(site) && self.lines[site] == NOT_BASIC {
                bar -= coefficient * self.shares[site];
            } else if coefficient != 0.0 {
                row.sites.push(site as u32);
                row.coefficients.push(coefficient);
            }
        }
        row.scale = if greatest > 0.0 { greatest } else { bar.abs().max(f64::MIN_POSITIVE) };
        row.bar = bar / row.scale;
        let factor = row.scale.recip();
        row.coefficients.iter_mut().for_each(|coefficient| *coefficient *= factor);
    }

    /// The sum of the tight rows that equals this one on the basic sites.
    #[inline]
    pub fn express(&mut self, row: &Row, combination: &mut RowVector) {
        let lines = row.entries().map(|(site, coefficient)| (self.lines[site], coefficient));
        let basic = lines.filter(|&(line, _)| line != NOT_BASIC);
        self.inverse.combine(basic.map(|(line, own)| (line as usize, own)), combination);
        self.work += row.sites.len();
    }

    /// It leaves the rows as they are.
    pub fn set_key(&mut self, piece: usize, cut: Cut) {
        let old = std::mem::replace(&mut self.keys[piece], cut);
        let piece = &self.model.pieces[piece];
        if let Owner::Limit(limit) = piece.owner {
            let sum = &mut self.limit_sums[limit];
            sum.constant += piece.add_cut(cut, 1.0, &mut sum.coefficients);
            sum.constant += piece.add_cut(old, -1.0, &mut sum.coefficients);
        }
    }
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (a_fours, a_rest) = a.as_chunks::<4>();
    let (b_fours, b_rest) = b.as_chunks::<4>();
    let mut sums = [0.0; 4];
    for (a, b) in a_fours.iter().zip(b_fours) {
        for lane in 0..4 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}
