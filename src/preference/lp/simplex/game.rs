//! A game's rows, and pricing: finding the one that a solution violates most.

use wide::f64x8;

use crate::preference::lp::rows::Rows;

/// Blocks that are priced together, which keeps as many chains of additions in flight.
const INTERLEAVED: usize = 4;

/// One of a game's rows. Its high bit says whether it is a rival's, and the rest which.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RowId(pub(super) u32);

impl RowId {
    const RIVAL: u32 = 1 << 30;

    pub(super) fn answer(index: usize) -> Self {
        Self(index as u32)
    }

    pub(super) fn rival(index: usize) -> Self {
        Self(Self::RIVAL | index as u32)
    }

    #[inline(always)]
    pub(super) fn index(self) -> usize {
        (self.0 & !Self::RIVAL) as usize
    }

    #[inline(always)]
    pub fn as_rival(self) -> Option<usize> {
        (self.0 & Self::RIVAL != 0).then_some(self.index())
    }
}

#[derive(Clone, Copy)]
pub struct Game<'a> {
    pub answers: &'a Rows,
    pub rivals: &'a Rows,
    /// Rows that were tight in a game like this one. They are satisfied first, which leads to
    /// the same optimum by a far shorter path.
    pub likely: &'a [RowId],
}

impl Game<'_> {
    /// A row's share, and its entries by column.
    #[inline(always)]
    pub(super) fn row(&self, id: RowId, columns: usize) -> (f64, impl Fn(usize) -> f64) {
        let rows = if id.as_rival().is_some() { self.rivals } else { self.answers };
        let block = id.index() / 8;
        let lane = id.index() % 8;
        let cells = &rows.cells[block * columns..][..columns];
        (rows.shares[block].as_array()[lane], move |column: usize| cells[column].as_array()[lane])
    }
}

/// A solution, as pricing needs it. A row's slack is `row·y + share·offset`.
pub(super) struct Solution<'a> {
    pub columns: usize,
    /// The columns in use, with their `y`.
    pub basic: &'a [(usize, f64)],
    pub offset: f64,
}

impl Game<'_> {
    /// The least slack of the likely rows, and its row; 0 if none is violated.
    #[inline(always)]
    pub(super) fn most_violated_likely_row(&self, solution: &Solution) -> (f64, RowId) {
        let mut least = (0.0, RowId::answer(0));
        for &row in self.likely {
            let (share, entry) = self.row(row, solution.columns);
            let mut slack = share * solution.offset;
            for &(column, y) in solution.basic {
                slack += entry(column) * y;
            }
            least = std::hint::select_unpredictable(slack < least.0, (slack, row), least);
        }
        least
    }

    /// The same over all rows, eight at a time.
    #[inline(always)]
    pub(super) fn most_violated_row(&self, solution: &Solution) -> (f64, RowId) {
        let &Solution { columns, basic, .. } = solution;
        let offset = f64x8::splat(solution.offset);
        // In each lane, the least slack so far and its row. An `f64` holds a row's id exactly.
        let mut least = f64x8::ZERO;
        let mut least_ids = f64x8::ZERO;
        for (rows, first) in [(self.answers, RowId::answer(0)), (self.rivals, RowId::rival(0))] {
            let mut ids =
                f64x8::from_array(std::array::from_fn(|lane| f64::from(first.0 + lane as u32)));
            let mut note_block = |slacks: f64x8| {
                least_ids = slacks.simd_lt(least).select(ids, least_ids);
                least = least.fast_min(slacks);
                ids += f64x8::splat(8.0);
            };
            let (groups, rest) = rows.shares.as_chunks::<INTERLEAVED>();
            let group_size = INTERLEAVED * columns;
            let (group_cells, rest_cells) = rows.cells.split_at(groups.len() * group_size);
            for (index, shares) in groups.iter().enumerate() {
                let cells = &group_cells[index * group_size..][..group_size];
                let mut slacks = shares.map(|share| share * offset);
                for &(column, y) in basic {
                    for (block, slack) in slacks.iter_mut().enumerate() {
                        *slack += cells[block * columns + column] * f64x8::splat(y);
                    }
                }
                for block in slacks {
                    note_block(block);
                }
            }
            for (index, &share) in rest.iter().enumerate() {
                let cells = &rest_cells[index * columns..];
                let mut slacks = share * offset;
                for &(column, y) in basic {
                    slacks += cells[column] * f64x8::splat(y);
                }
                note_block(slacks);
            }
        }
        let shortfall = least.fast_reduce_min();
        let lane = least.simd_eq(f64x8::splat(shortfall)).to_bitmask().trailing_zeros();
        (shortfall, RowId(least_ids.as_array()[lane as usize % 8] as u32))
    }
}
