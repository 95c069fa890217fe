//! The scaling weights at which one search looks for a witness: some starts, and then Nelder-Mead
//! from the best of them.

use super::nelder_mead::{
    NelderMead, PLAIN_EVALUATIONS, PLAIN_STEP, first_simplex, turned_simplex,
};
use crate::preference::model::LogWeights;

pub const MOST_STARTS: usize = 8;

// A quick search. The numbers were fitted to the least cost at a given share of witnesses, on runs
// with other seeds than those of `solver_tests.rs`.

/// Nelder-Mead begins only if some start comes this close to a win.
const WORTH_CLIMBING: f64 = 0.05;
/// The edge of the first simplex, for a start that falls short by [`USUAL_SHORTFALL`]. It grows
/// with the cube root of the shortfall, from a tenth of that.
const QUICK_STEP: f64 = 0.17;
const USUAL_SHORTFALL: f64 = 0.02;
const QUICK_EVALUATIONS: usize = 60;
/// It gives up when ε is below minus this times the evaluations that are left.
const GAIN_PER_EVALUATION: f64 = 0.0005;

pub struct WeightSearch<const N: usize> {
    starts: [LogWeights<N>; MOST_STARTS],
    start_count: usize,
    is_quick: bool,
    /// The starts that were tried, and then Nelder-Mead's evaluations.
    spent: usize,
    best: f64,
    best_start: Option<usize>,
    climb: Option<NelderMead<N>>,
}

impl<const N: usize> WeightSearch<N> {
    /// The paper's Nelder-Mead, with no shortcut.
    pub fn plain(start: LogWeights<N>) -> Self {
        Self { is_quick: false, best: f64::NEG_INFINITY, ..Self::quick([&start]) }
    }

    /// There must be a start.
    pub fn quick<'a>(starts: impl IntoIterator<Item = &'a LogWeights<N>>) -> Self {
        let mut kept = [[0.0; N]; MOST_STARTS];
        let mut start_count = 0;
        for (kept, start) in kept.iter_mut().zip(starts) {
            *kept = *start;
            start_count += 1;
        }
        Self {
            starts: kept,
            start_count,
            is_quick: true,
            spent: 0,
            best: -WORTH_CLIMBING,
            best_start: None,
            climb: None,
        }
    }

    /// Where to look next, and the floor at or below which a bound on ε will do.
    #[inline]
    pub fn next(&self) -> (&LogWeights<N>, f64) {
        match &self.climb {
            Some(climb) => (&climb.point, climb.floor),
            None => (&self.starts[self.spent], self.best),
        }
    }

    /// The best ε so far.
    pub fn best(&self) -> f64 {
        self.best
    }

    /// At or below this, an ε from the active set alone will do. It may be too high, but it is only
    /// ever compared with others that are not the best.
    pub fn unchecked_up_to(&self) -> f64 {
        if self.is_quick { self.best } else { f64::NEG_INFINITY }
    }

    /// Takes ε at that place, which gave no witness. Returns whether to go on.
    pub fn tell(&mut self, epsilon: f64) -> bool {
        // A floor above 0 would pass a mere bound off as a margin.
        let epsilon = epsilon.min(0.0);
        if self.climb.is_some() { self.tell_climb(epsilon) } else { self.tell_start(epsilon) }
    }

    /// After the last start, Nelder-Mead begins from the best, if any was good enough.
    fn tell_start(&mut self, epsilon: f64) -> bool {
        if epsilon > self.best {
            self.best = epsilon;
            self.best_start = Some(self.spent);
        }
        self.spent += 1;
        if self.spent < self.start_count {
            return true;
        }
        let Some(start) = self.best_start else { return false };
        self.climb = Some(NelderMead::new(self.first_vertices(&self.starts[start])));
        self.spent = 0;
        // That start is the first vertex, so its value is known.
        self.tell_climb(self.best)
    }

    fn tell_climb(&mut self, epsilon: f64) -> bool {
        if let Some(climb) = &mut self.climb {
            climb.tell(epsilon);
        }
        self.spent += 1;
        self.best = self.best.max(epsilon);
        if !self.is_quick {
            return self.spent < PLAIN_EVALUATIONS;
        }
        let left = (QUICK_EVALUATIONS - self.spent) as f64;
        let has_whole_simplex = self.spent >= N;
        let is_out_of_reach = self.best < -GAIN_PER_EVALUATION * left;
        left > 0.0 && !(has_whole_simplex && is_out_of_reach)
    }

    /// A plan is often checked again with other rivals. The last bits of its ε then turn the simplex
    /// another way, so that the checks do not repeat one failure.
    fn first_vertices(&self, start: &LogWeights<N>) -> [LogWeights<N>; N] {
        if !self.is_quick {
            return first_simplex(start, PLAIN_STEP);
        }
        let step = QUICK_STEP * (-self.best / USUAL_SHORTFALL).max(0.1).cbrt();
        turned_simplex(start, step, (self.best as f32).to_bits())
    }
}
