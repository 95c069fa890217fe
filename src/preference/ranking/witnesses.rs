//! Kept value functions that agree with the answers, with every plan's value under each.
//! Trying them all on a plan is a few vector subtractions.

use wide::f64x8;

use crate::preference::lp::rows::widest_gap;
use crate::preference::model::{Comparison, Model, ValueFunction, for_each_pair};
use crate::preference::plan_set::PlanSet;
use crate::preference::pool::Pool;

/// Eight functions, a lane each.
#[derive(Clone, Copy)]
struct FunctionBlock<const N: usize> {
    weights: [f64x8; N],
    /// Möbius masses times the gain.
    masses: [[f64x8; N]; N],
}

impl<const N: usize> FunctionBlock<N> {
    #[inline(always)]
    fn values(&self, model: Model, costs: &[f64; N]) -> f64x8 {
        let scaled: [f64x8; N] = std::array::from_fn(|k| self.weights[k] * f64x8::splat(costs[k]));
        let mut sum = (0..N).fold(f64x8::ZERO, |sum, k| sum + self.masses[k][k] * scaled[k]);
        if model == Model::Choquet {
            for_each_pair::<N>(|i, j| sum += self.masses[i][j] * scaled[i].fast_min(scaled[j]));
        }
        sum
    }
}

/// An empty lane values everything at 0, so it never shows a winner.
#[derive(Clone, Default)]
pub struct Witnesses<const N: usize> {
    pub model: Model,
    functions: Vec<Option<ValueFunction<N>>>,
    /// When each lane was last of use; the stalest is replaced.
    last_used: Vec<u64>,
    clock: u64,
    blocks: Vec<FunctionBlock<N>>,
    /// Slot by slot, a vector a block.
    values: Vec<f64x8>,
    /// For each slot, the lane that last showed it to win.
    favourites: Vec<usize>,
}

/// A kept function must win by this much: far enough above the LP's threshold that the LP
/// would agree. Closer cases go to the LP.
const CLEAR_MARGIN: f64 = 1e-7;
/// Blocks that stay in registers while the rivals stream past.
const GROUP: usize = 8;

impl<const N: usize> Witnesses<N> {
    pub fn new(slots: usize) -> Self {
        let blocks = slots.div_ceil(8).next_multiple_of(GROUP);
        let empty = FunctionBlock { weights: [f64x8::ZERO; N], masses: [[f64x8::ZERO; N]; N] };
        Self {
            model: Model::Linear,
            functions: vec![None; blocks * 8],
            last_used: vec![0; blocks * 8],
            clock: 0,
            blocks: vec![empty; blocks],
            values: vec![f64x8::ZERO; slots * blocks],
            favourites: vec![0; slots],
        }
    }

    #[inline(always)]
    fn values_of(&self, slot: usize) -> &[f64x8] {
        &self.values[slot * self.blocks.len()..][..self.blocks.len()]
    }

    #[inline(always)]
    fn value(&self, slot: usize, lane: usize) -> f64 {
        self.values[slot * self.blocks.len() + lane / 8].as_array()[lane % 8]
    }

    pub fn functions(&self) -> impl Iterator<Item = &ValueFunction<N>> {
        self.functions.iter().flatten()
    }

    pub fn admit<const W: usize>(&mut self, pool: &Pool<N, W>) {
        let width = self.blocks.len();
        for (index, block) in self.blocks.iter().enumerate() {
            for slot in pool.newcomers.iter() {
                self.values[slot * width + index] = block.values(self.model, &pool.costs[slot]);
            }
        }
    }

    /// Keeps `function` in place of the stalest, as the favourite of `winner`.
    pub fn keep<const W: usize>(
        &mut self,
        function: ValueFunction<N>,
        winner: Option<usize>,
        pool: &Pool<N, W>,
    ) {
        let lane = (0..self.last_used.len()).min_by_key(|&lane| self.last_used[lane]).unwrap_or(0);
        self.set(lane, Some(function), pool);
        self.touch(lane);
        winner.into_iter().for_each(|slot| self.favourites[slot] = lane);
    }

    /// Forgets the functions that disagree with a new answer.
    pub fn hold_to<const W: usize>(&mut self, answer: &Comparison<N>, pool: &Pool<N, W>) {
        let clear = CLEAR_MARGIN * widest_gap(&answer.better, &answer.worse);
        for lane in 0..self.functions.len() {
            let Some(function) = &self.functions[lane] else { continue };
            let margin = function.value(&answer.worse) - function.value(&answer.better);
            if if answer.tie { margin != 0.0 } else { margin <= clear } {
                self.set(lane, None, pool);
                self.last_used[lane] = 0;
            }
        }
    }

    fn set<const W: usize>(
        &mut self,
        lane: usize,
        function: Option<ValueFunction<N>>,
        pool: &Pool<N, W>,
    ) {
        let (width, block) = (self.blocks.len(), &mut self.blocks[lane / 8]);
        for i in 0..N {
            block.weights[i].as_mut_array()[lane % 8] =
                function.as_ref().map_or(0.0, |f| f.weights[i]);
            for j in i..N {
                block.masses[i][j].as_mut_array()[lane % 8] =
                    function.as_ref().map_or(0.0, |f| f.gain * f.mobius[i][j]);
            }
        }
        for slot in pool.alive.iter() {
            self.values[slot * width + lane / 8] = block.values(self.model, &pool.costs[slot]);
        }
        self.functions[lane] = function;
    }

    fn touch(&mut self, lane: usize) {
        self.clock += 1;
        self.last_used[lane] = self.clock;
    }

    /// Whether some kept function prefers `slot` to all `rivals`.
    #[inline]
    pub fn show_win<const W: usize>(&mut self, slot: usize, rivals: PlanSet<W>) -> bool {
        let favourite = self.favourites[slot];
        let bar = self.value(slot, favourite) * (1.0 + CLEAR_MARGIN) + CLEAR_MARGIN;
        let lane = if rivals.iter().all(|rival| self.value(rival, favourite) > bar) {
            Some(favourite)
        } else {
            self.winning_lane(slot, rivals)
        };
        let Some(lane) = lane else { return false };
        self.favourites[slot] = lane;
        self.touch(lane);
        true
    }

    fn winning_lane<const W: usize>(&self, slot: usize, rivals: PlanSet<W>) -> Option<usize> {
        let (own, margin) = (self.values_of(slot), f64x8::splat(CLEAR_MARGIN));
        self.groups().find_map(|first| {
            let least = self.least(first, rivals, |_| |_, theirs| theirs);
            let lanes = (0..GROUP).fold(0, |lanes, b| {
                let bar = own[first + b] * (f64x8::ONE + margin) + margin;
                lanes | u64::from(least[b].simd_gt(bar).to_bitmask()) << (8 * b)
            });
            (lanes != 0).then(|| first * 8 + lanes.trailing_zeros() as usize)
        })
    }

    /// The kept function under which `slot` comes closest to winning, with its margin on the
    /// scale of ε.
    pub fn closest<const W: usize>(
        &self,
        slot: usize,
        rivals: PlanSet<W>,
        pool: &Pool<N, W>,
    ) -> Option<(f64, &ValueFunction<N>)> {
        let lanes = self.groups().flat_map(|first| {
            let least = self.least(first, rivals, |rival| {
                let scale = f64x8::splat(widest_gap(&pool.costs[slot], &pool.costs[rival]).recip());
                move |block, theirs| (theirs - self.values_of(slot)[block]) * scale
            });
            least.into_iter().flat_map(f64x8::to_array).zip(&self.functions[first * 8..])
        });
        lanes
            .filter_map(|(margin, function)| Some((margin, function.as_ref()?)))
            .max_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// The first block of each group.
    fn groups(&self) -> impl Iterator<Item = usize> + use<N> {
        (0..self.blocks.len()).step_by(GROUP)
    }

    /// Lane by lane, the least over the rivals of what `measure` makes of their values.
    #[inline(always)]
    fn least<F: Fn(usize, f64x8) -> f64x8, const W: usize>(
        &self,
        first: usize,
        rivals: PlanSet<W>,
        measure: impl Fn(usize) -> F,
    ) -> [f64x8; GROUP] {
        let mut least = [f64x8::splat(f64::INFINITY); GROUP];
        for rival in rivals.iter() {
            let (values, measure) = (&self.values_of(rival)[first..first + GROUP], measure(rival));
            (0..GROUP).for_each(|b| least[b] = least[b].fast_min(measure(first + b, values[b])));
        }
        least
    }
}
