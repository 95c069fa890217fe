//! How far the multiplier of an entering row can rise before the dual solution stops being feasible.
//!
//! It is Harris's test, which passes a small tolerance to get a large pivot; with long steps, which
//! pass a site's limit by flipping its share, as long as the objective still rises.

use super::basis::Basis;
use super::piece::Owner;
use super::row::{Constraint, Row};

/// A smaller rate is rounding.
const LEAST_RATE: f64 = 1e-8;
/// A flip must leave the row this much to gain.
const LEAST_SLOPE: f64 = 1e-7;

/// What falls to 0.
#[derive(Clone, Copy)]
pub enum Blocker {
    /// A site's reduced cost.
    Site(usize),
    /// The multiplier of the row in this slot.
    Row(usize),
    /// That of a piece's key: the piece's weight, less the multipliers of its rows.
    Key(usize),
}

#[derive(Clone, Copy)]
struct Limit {
    blocker: Blocker,
    room: f64,
    rate: f64,
}

pub struct DualStep {
    /// `None` if the multiplier can rise for ever, so that the LP has no solution.
    pub blocker: Option<Blocker>,
    pub length: f64,
    /// Of the objective.
    pub gain: f64,
    /// How fast that rises at the end.
    pub slope: f64,
}

#[derive(Clone, Default)]
pub struct RatioTest {
    limits: Vec<Limit>,
    /// The sites that the last step passed.
    pub flips: Vec<usize>,
    /// For each piece, 1 + its place among `limits` while they are listed; and else 0.
    places: Vec<u32>,
    /// For each key that is listed, the scale of one of its piece's rows.
    scales: Vec<f64>,
}

/// How the dual solution changes for each unit of the entering row's multiplier.
pub struct Direction<'a> {
    pub entering: &'a Row,
    /// By slot: how the multipliers fall.
    pub combination: &'a [f64],
    /// By site: how the reduced costs rise.
    pub remainder: &'a [f64],
}

impl RatioTest {
    /// `excess` is how far the shares are outside the entering row.
    pub fn step(
        &mut self,
        basis: &Basis,
        direction: &Direction,
        excess: f64,
        tolerance: f64,
    ) -> DualStep {
        self.limits.clear();
        self.flips.clear();
        self.list_keys(basis, direction);
        for (slot, (row, &rate)) in basis.rows.iter().zip(direction.combination).enumerate() {
            if rate > LEAST_RATE {
                self.limits.push(Limit { blocker: Blocker::Row(slot), room: row.multiplier, rate });
            }
        }
        self.list_sites(basis, direction, tolerance);

        let mut step = DualStep { blocker: None, length: 0.0, gain: 0.0, slope: excess };
        while !self.limits.is_empty() {
            let farthest = farthest_step(&self.limits, tolerance);
            let is_reached = |limit: &Limit| limit.room <= farthest * limit.rate;
            let mut steepest: Option<Limit> = None;
            let mut slope_lost = 0.0;
            for &limit in self.limits.iter().filter(|limit| is_reached(limit)) {
                let can_flip = matches!(limit.blocker, Blocker::Site(_));
                slope_lost += if can_flip { limit.rate } else { f64::INFINITY };
                steepest = steepest.filter(|own| own.rate >= limit.rate).or(Some(limit));
            }
            let Some(Limit { blocker, room, rate }) = steepest else { break };
            let length = (room / rate).max(step.length);
            step.gain += step.slope * (length - step.length);
            step.length = length;
            if step.slope - slope_lost < LEAST_SLOPE {
                step.blocker = Some(blocker);
                break;
            }
            step.slope -= slope_lost;
            self.limits.retain(|limit| match limit.blocker {
                Blocker::Site(site) if is_reached(limit) => {
                    self.flips.push(site);
                    false
                }
                _ => true,
            });
        }
        step
    }

    /// Those that are reached before the limits so far, which no step can pass.
    fn list_sites(&mut self, basis: &Basis, direction: &Direction, tolerance: f64) {
        let farthest = farthest_step(&self.limits, tolerance).min(f64::MAX);
        let sites = basis.freedoms.iter().zip(&basis.reduced_costs).zip(direction.remainder);
        for (site, ((&freedom, &cost), &change)) in sites.enumerate() {
            let rate = -freedom * change;
            let room = freedom * cost;
            if (rate > LEAST_RATE) & (room <= farthest * rate) {
                self.limits.push(Limit { blocker: Blocker::Site(site), room: room.max(0.0), rate });
            }
        }
    }

    /// Of the pieces that have rows, or are about to.
    fn list_keys(&mut self, basis: &Basis, direction: &Direction) {
        self.places.resize(basis.keys.len(), 0);
        let falling = basis.rows.iter().zip(direction.combination.iter().copied());
        let rows = falling.chain([(direction.entering, -1.0)]);
        // The weight of a limit's pieces is its multiplier.
        let mut weights = vec![[0.0; 2]; basis.limit_sums.len()];
        if !weights.is_empty() {
            for (row, rate) in rows.clone() {
                if let Constraint::Limit(limit) = row.constraint {
                    weights[limit] = [row.multiplier / row.scale, rate / row.scale];
                }
            }
        }
        for (row, rate) in rows {
            let Some(piece) = row.piece() else { continue };
            if self.places[piece] == 0 {
                let [room, rate] = match basis.model.pieces[piece].owner {
                    Owner::Objective => [1.0, 0.0],
                    Owner::Limit(limit) => weights[limit],
                    Owner::Requirement => continue,
                };
                self.limits.push(Limit { blocker: Blocker::Key(piece), room, rate });
                self.scales.push(row.scale);
                self.places[piece] = self.limits.len() as u32;
            }
            let limit = &mut self.limits[self.places[piece] as usize - 1];
            let factor = row.scale.recip();
            limit.room -= row.multiplier * factor;
            limit.rate -= rate * factor;
        }
        for (limit, scale) in self.limits.iter_mut().zip(self.scales.drain(..)) {
            if let Blocker::Key(piece) = limit.blocker {
                self.places[piece] = 0;
            }
            limit.room = limit.room.max(0.0) * scale;
            limit.rate *= scale;
        }
        self.limits.retain(|limit| limit.rate > LEAST_RATE);
    }
}

fn farthest_step(limits: &[Limit], tolerance: f64) -> f64 {
    let lengths = limits.iter().map(|limit| (limit.room + tolerance) / limit.rate);
    lengths.fold(f64::INFINITY, |least, length| if length < least { length } else { least })
}
