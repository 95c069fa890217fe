//! Finding a point that is no worse than given costs, among thousands.
//!
//! Each objective's range is cut into levels, and each level has a bit for every point that is not
//! above it. The sets of a query's levels meet in very few points, which are then compared.

use wide::u64x8;

use super::Costs;

const LEVELS: usize = 128;
const POINTS_PER_CHUNK: usize = 512;

type Chunk<const N: usize> = [[u64x8; LEVELS]; N];

#[derive(Clone)]
pub struct Index<const N: usize> {
    /// The top of each level, rising; the last is infinite.
    edges: Box<[[f64; LEVELS]; N]>,
    chunks: Vec<Chunk<N>>,
    costs: Vec<Costs<N>>,
}

impl<const N: usize> Index<N> {
    /// Its levels hold equal shares of these points. Points added later may crowd some.
    pub fn of(points: &[Costs<N>]) -> Self {
        let edges_of = |k: usize| {
            let mut sorted = Vec::from_iter(points.iter().map(|costs| costs[k]));
            sorted.sort_unstable_by(f64::total_cmp);
            let top = |level: usize| sorted.get((level + 1) * sorted.len() / LEVELS).copied();
            std::array::from_fn(|level| top(level).unwrap_or(f64::INFINITY))
        };
        let edges = Box::new(std::array::from_fn(edges_of));
        let mut index = Self { edges, chunks: Vec::new(), costs: Vec::new() };
        for costs in points.iter() {
            index.add(costs, 1);
        }
        for sets in index.chunks.iter_mut().flatten() {
            for level in 1..LEVELS {
                sets[level] |= sets[level - 1];
            }
        }
        index
    }

    #[inline(always)]
    fn levels(&self, costs: &Costs<N>) -> [usize; N] {
        let mut levels = [0; N];
        for half in (0..LEVELS.ilog2()).rev().map(|power| 1 << power) {
            for k in 0..N {
                levels[k] +=
                    half * usize::from(self.edges[k][(levels[k] + half - 1) % LEVELS] < costs[k]);
            }
        }
        levels
    }

    pub fn push(&mut self, costs: &Costs<N>) {
        self.add(costs, LEVELS);
    }

    /// Marks the point in its own level, and up to `depth - 1` above.
    fn add(&mut self, costs: &Costs<N>, depth: usize) {
        let position = self.costs.len();
        let levels = self.levels(costs);
        if position.is_multiple_of(POINTS_PER_CHUNK) {
            self.chunks.push([[u64x8::splat(0); LEVELS]; N]);
        }
        for (sets, level) in self.chunks[position / POINTS_PER_CHUNK].iter_mut().zip(levels) {
            for set in sets[level..].iter_mut().take(depth) {
                set.as_mut_array()[position / 64 % 8] |= 1 << (position % 64);
            }
        }
        self.costs.push(*costs);
    }

    /// The position of a point, other than `except`, that is nowhere worse than `costs`.
    #[inline]
    pub fn cover(&self, costs: &Costs<N>, except: Option<usize>) -> Option<usize> {
        let levels = self.levels(costs);
        (0..self.chunks.len()).find_map(|chunk| self.cover_in(chunk, &levels, costs, except))
    }

    /// Those of these positions whose points no earlier point covers. A chunk is tried on all of
    /// them while it is in the cache.
    pub fn uncovered(&self, positions: std::ops::Range<usize>) -> Vec<usize> {
        let chunks = positions.end.div_ceil(POINTS_PER_CHUNK);
        let mut left = Vec::from_iter(
            positions.map(|position| (position, self.levels(&self.costs[position]))),
        );
        for chunk in 0..chunks {
            left.retain(|(at, levels)| {
                self.cover_in(chunk, levels, &self.costs[*at], Some(*at)).is_none()
            });
        }
        left.into_iter().map(|(position, _)| position).collect()
    }

    #[inline(always)]
    fn cover_in(
        &self,
        chunk: usize,
        levels: &[usize; N],
        costs: &Costs<N>,
        except: Option<usize>,
    ) -> Option<usize> {
        let sets = &self.chunks[chunk];
        let set = |k: usize| sets[k][levels[k] % LEVELS];
        let words = (1..N).fold(set(0), |all, k| all & set(k));
        let mut filled = !words.simd_eq(u64x8::splat(0)).to_bitmask() & 0xff;
        while filled != 0 {
            let word = filled.trailing_zeros() as usize % 8;
            let mut bits = words.as_array()[word];
            while bits != 0 {
                let position =
                    chunk * POINTS_PER_CHUNK + word * 64 + bits.trailing_zeros() as usize;
                let own = &self.costs[position];
                if (0..N).fold(except != Some(position), |all, k| all & (own[k] <= costs[k])) {
                    return Some(position);
                }
                bits &= bits - 1;
            }
            filled &= filled - 1;
        }
        None
    }
}
