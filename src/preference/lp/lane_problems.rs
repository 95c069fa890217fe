//! A [`Subproblem`] in each lane, and the first tableau of each.

use wide::f32x16;

use super::rows_f32::PairScaling;
use super::subproblem::{SHIFT, Subproblem, weights_at};
use super::vector::{Floats, WIDTH, overwrite};
use crate::base::lanes::{LANES, set_bits};
use crate::preference::model::for_each_pair;

/// By row. After the surrogate comes the objective: the reduced cost, or Σy.
pub type Column = [Floats; LANES];
pub const EMPTY_COLUMN: Column = [Floats::ZERO; LANES];

pub struct LaneProblems<const N: usize> {
    better: [Column; N],
    gaps: [Column; N],
    shares: Column,
    multipliers: Column,
    logs: [Floats; N],
    pub ceilings: Floats,
    /// Those of the logarithms, as of the last tableau.
    pub weights: [Floats; N],
}

impl<const N: usize> LaneProblems<N> {
    const ROWS: usize = Subproblem::<N>::ROWS;
    const SURROGATE: usize = Subproblem::<N>::SURROGATE;
    pub const OBJECTIVE: usize = Self::SURROGATE + 1;

    pub const EMPTY: Self = Self {
        better: [EMPTY_COLUMN; N],
        gaps: [EMPTY_COLUMN; N],
        shares: EMPTY_COLUMN,
        multipliers: EMPTY_COLUMN,
        logs: [Floats::ZERO; N],
        ceilings: Floats::ZERO,
        weights: [Floats::ONE; N],
    };

    /// `new_rows` has a bit for each row that differs from the last that was loaded there.
    #[inline(always)]
    pub fn load(&mut self, lane: usize, problem: &Subproblem<N>, new_rows: u32) {
        let lane = lane % WIDTH;
        let copy = |to: &mut Column, from: &f32x16, row: usize| {
            to[row % LANES].as_mut_array()[lane] = from.as_array()[row % LANES];
        };
        for row in set_bits(new_rows) {
            for k in 0..N {
                copy(&mut self.better[k], &problem.rows.better[k], row);
                copy(&mut self.gaps[k], &problem.rows.gaps[k], row);
            }
            copy(&mut self.shares, &problem.rows.share, row);
        }
        for row in 0..Self::ROWS {
            copy(&mut self.multipliers, &problem.multipliers, row);
        }
        for (logs, log) in self.logs.iter_mut().zip(problem.logs) {
            logs.as_mut_array()[lane] = log;
        }
        self.ceilings.as_mut_array()[lane] = problem.ceiling;
    }

    /// The values of the slacks at `y = 0`, in the lanes of `is_new`.
    #[inline(always)]
    pub fn write_values(&self, values: &mut Column, is_new: Floats) {
        let mut surrogate = Floats::ZERO;
        for (row, own) in values[..Self::ROWS].iter_mut().enumerate() {
            let value = Floats::ZERO - self.shares[row];
            surrogate += value * self.multipliers[row];
            overwrite(own, is_new, value);
        }
        overwrite(&mut values[Self::SURROGATE], is_new, surrogate);
        values[Self::OBJECTIVE] &= !is_new;
    }

    /// In a new lane a cell is a change in cost, plus its row's offset. In the others the change is
    /// made 0, and the cell as it was takes the offset's place.
    #[inline(always)]
    pub fn write_cells(&mut self, cells: &mut [[Column; N]; N], is_new: Floats) {
        let Self { better, gaps, shares, multipliers, logs, weights, .. } = self;
        let mut inverses = [Floats::ZERO; N];
        for k in 0..N {
            weights[k] = weights_at(logs[k]);
            inverses[k] = Floats::ONE / weights[k];
        }
        let mut offsets = EMPTY_COLUMN;
        for row in 0..Self::ROWS {
            offsets[row] = shares[row] * SHIFT;
        }
        let write = |column: &mut Column, row: usize, change: Floats, surrogate: &mut Floats| {
            column[row] = change + is_new.select(offsets[row], column[row]);
            *surrogate += column[row] * multipliers[row];
        };
        let complete = |column: &mut Column, surrogate: Floats| {
            overwrite(&mut column[Self::SURROGATE], is_new, surrogate);
            overwrite(&mut column[Self::OBJECTIVE], is_new, Floats::ONE);
        };
        for k in 0..N {
            let mut surrogate = Floats::ZERO;
            for (row, &gap) in gaps[k][..Self::ROWS].iter().enumerate() {
                write(&mut cells[k][k], row, gap & is_new, &mut surrogate);
            }
            complete(&mut cells[k][k], surrogate);
        }
        for_each_pair::<N>(|i, j| {
            let mut scaling = PairScaling::of([weights[i], weights[j]], [inverses[i], inverses[j]]);
            scaling.weights = [scaling.weights[0] & is_new, scaling.weights[1] & is_new];
            let mut surrogates = [Floats::ZERO; 2];
            for row in 0..Self::ROWS {
                let costs = [better[i][row], better[j][row]];
                let [lesser, greater] = scaling.changes(costs, [gaps[i][row], gaps[j][row]]);
                write(&mut cells[i][j], row, lesser, &mut surrogates[0]);
                write(&mut cells[j][i], row, greater, &mut surrogates[1]);
            }
            complete(&mut cells[i][j], surrogates[0]);
            complete(&mut cells[j][i], surrogates[1]);
        });
    }
}
