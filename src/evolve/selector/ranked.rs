//! The ranker's pool, kept in step with the rows that a caller brings.

use rustc_hash::FxHashMap;

use super::origin::Origin;
use super::{Selection, Survivor};
use crate::base::sorting::StableSort;
use crate::evolve::crowding::Crowding;
use crate::preference::Answer;
use crate::preference::answers::Preferences;
use crate::preference::model::{Comparison, Model};
use crate::preference::plan_set::PlanSet;
use crate::preference::pool::Pool;
use crate::preference::ranking::{Ranker, Solver};

/// Two plans are worth a question when some cost differs by this much of its unit.
const NOTICEABLE: f64 = 0.01;

/// A [`RankedPool`] of any number of objectives and slots.
pub trait Ranked: Send {
    fn slots(&self) -> usize;
    fn learn(&mut self, number: usize, pair: [&[f64]; 2], answer: Answer);
    fn select(&mut self, rows: &[&[f64]], count: usize) -> Selection;
    /// The model, and the numbers of the answers that it keeps.
    fn fit(&self) -> (Model, Vec<usize>);
}

struct RankedPool<const N: usize, const W: usize> {
    origin: Origin,
    pool: Pool<N, W>,
    preferences: Preferences<N>,
    ranker: Box<dyn Ranker<N, W>>,
    crowding: Crowding,
}

/// Only the two widths that the study has compiled already.
pub fn start<const N: usize>(origin: Origin, slots: usize) -> Box<dyn Ranked> {
    match slots {
        ..=64 => Box::new(RankedPool::<N, 1>::new(origin, slots)),
        _ => Box::new(RankedPool::<N, 32>::new(origin, slots)),
    }
}

impl<const N: usize, const W: usize> RankedPool<N, W> {
    fn new(origin: Origin, slots: usize) -> Self {
        Self {
            origin,
            pool: Pool::new(slots),
            preferences: Preferences::default(),
            ranker: Solver::Native.ranker(slots, false),
            crowding: Crowding::default(),
        }
    }

    /// The row in each slot. A row that survived the last selection keeps its slot, and with it
    /// what the ranker knows of it.
    fn seat(&mut self, rows: &[&[f64]]) -> Vec<usize> {
        let costs = Vec::from_iter(rows.iter().map(|row| self.origin.costs::<N>(row)));
        let mut seats: FxHashMap<[u64; N], Vec<usize>> = FxHashMap::default();
        for slot in self.pool.alive.iter() {
            seats.entry(self.pool.costs[slot].map(f64::to_bits)).or_default().push(slot);
        }
        let old_seat = |own: &[f64; N]| seats.get_mut(&own.map(f64::to_bits))?.pop();
        let old_seats = Vec::from_iter(costs.iter().map(old_seat));
        let elders: PlanSet<W> = old_seats.iter().flatten().copied().collect();
        let mut free = (0..self.slots()).filter(|&slot| !elders.contains(slot));
        let mut row_in = vec![0; self.slots()];
        let mut taken = PlanSet::EMPTY;
        for (row, seat) in old_seats.into_iter().enumerate() {
            let slot = seat.or_else(|| free.next()).expect("there is a slot for each row");
            row_in[slot] = row;
            taken.insert(slot);
        }
        self.pool.alive = elders;
        self.pool.admit(taken - elders, |slot| costs[row_in[slot]]);
        self.ranker.admit(&self.pool);
        row_in
    }

    /// Some of the slots, every two of which differ noticeably.
    fn thinned(&self, slots: PlanSet<W>) -> PlanSet<W> {
        let costs = &self.pool.costs;
        let mut kept = PlanSet::<W>::EMPTY;
        for slot in slots.iter() {
            let differs = |other: usize| {
                (0..N).any(|k| (costs[slot][k] - costs[other][k]).abs() > NOTICEABLE)
            };
            if kept.iter().all(differs) {
                kept.insert(slot);
            }
        }
        kept
    }
}

impl<const N: usize, const W: usize> Ranked for RankedPool<N, W> {
    fn slots(&self) -> usize {
        self.pool.costs.len()
    }

    fn learn(&mut self, number: usize, pair: [&[f64]; 2], answer: Answer) {
        let comparison = Comparison::of(number, pair.map(|own| self.origin.costs(own)), answer);
        let update = self.preferences.learn(comparison, &mut *self.ranker, &mut |_| true);
        self.ranker.absorb(&self.preferences, &update, &self.pool);
    }

    fn select(&mut self, rows: &[&[f64]], count: usize) -> Selection {
        let row_in = self.seat(rows);
        let mut fronts = Vec::new();
        let mut scores = vec![0.0; self.slots()];
        self.ranker.rank(&self.preferences, &self.pool, count, &mut fronts);
        let mut survivors = Vec::new();
        let mut kept = PlanSet::EMPTY;
        for (front, &members) in fronts.iter().enumerate() {
            self.crowding.measure(members, &self.pool.costs, &mut scores);
            let mut slots = Vec::from_iter(members.iter());
            slots
                .order_by(|&a, &b| scores[b].total_cmp(&scores[a]).then(row_in[a].cmp(&row_in[b])));
            slots.truncate(count - survivors.len());
            let value = |slot: usize| self.preferences.centre.value(&self.pool.costs[slot]);
            slots.order_by(|&a, &b| value(a).total_cmp(&value(b)));
            for slot in slots {
                survivors.push(Survivor { row: row_in[slot], front, crowding: scores[slot] });
                kept.insert(slot);
            }
        }
        // On a continuous problem the survivors can shrink to a point. Only a question about a
        // child that lost can then show that the model is wrong.
        let with_losers = self.pool.askable();
        self.pool.alive = kept;
        let usual = self.pool.askable();
        let mut choices = [usual, with_losers].into_iter().flatten().map(|own| self.thinned(own));
        let askable = choices.find(|own| own.len() >= 2).or(usual).unwrap_or(PlanSet::EMPTY);
        Selection { survivors, askable: askable.iter().map(|slot| row_in[slot]).collect() }
    }

    fn fit(&self) -> (Model, Vec<usize>) {
        (self.preferences.model, self.preferences.answers.iter().map(|own| own.number).collect())
    }
}
