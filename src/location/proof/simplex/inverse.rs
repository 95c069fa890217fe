//! The inverse of the tight rows' coefficients on the basic sites, kept whole.
//!
//! It has a *line* for each basic site and a column for each row. Far parts of a map hardly bear on each
//! other, so most updates pass over most lines. Nothing is fused, so all CPUs round alike.

use wide::bytemuck::{cast_slice, cast_slice_mut};
use wide::f64x4;

/// A smaller entry is rounding, where rows are scaled to a greatest coefficient of 1.
pub const NEGLIGIBLE: f64 = 1e-11;
/// With no greater pivot, a matrix counts as singular.
const LEAST_PIVOT: f64 = 1e-9;
const WIDTH: usize = 4;
/// Lines grow by so many vectors at a time.
const GROWTH: usize = 4;

/// A number for each row, and zeros after them.
#[derive(Clone, Default)]
pub struct RowVector(Vec<f64x4>);

impl RowVector {
    pub fn numbers(&self) -> &[f64] {
        cast_slice(&self.0)
    }

    #[inline]
    pub fn squared_length(&self) -> f64 {
        squared_length(&self.0)
    }
}

/// Every number outside `size` × `size` is 0.
#[derive(Clone, Default)]
pub struct Inverse {
    size: usize,
    /// The vectors from one line to the next.
    stride: usize,
    cells: Vec<f64x4>,
    /// The vectors that it has worked on.
    pub work: usize,
}

#[inline(always)]
fn add_multiple(sums: &mut [f64x4], factor: f64, terms: &[f64x4]) {
    let factor = f64x4::splat(factor);
    for (sum, &term) in sums.iter_mut().zip(terms) {
        *sum += factor * term;
    }
}

impl Inverse {
    /// With room for one more column.
    #[inline(always)]
    fn width(&self) -> usize {
        self.size / WIDTH + 1
    }

    #[inline(always)]
    fn vectors(&self, line: usize) -> &[f64x4] {
        &self.cells[line * self.stride..][..self.width()]
    }

    #[inline(always)]
    fn vectors_mut(&mut self, line: usize) -> &mut [f64x4] {
        let width = self.width();
        &mut self.cells[line * self.stride..][..width]
    }

    #[inline(always)]
    pub fn line(&self, line: usize) -> &[f64] {
        cast_slice(self.vectors(line))
    }

    #[inline(always)]
    pub fn line_mut(&mut self, line: usize) -> &mut [f64] {
        cast_slice_mut(self.vectors_mut(line))
    }

    /// Becomes a matrix of zeros.
    pub fn reset(&mut self, size: usize) {
        self.size = size;
        self.stride = self.width().next_multiple_of(GROWTH);
        self.cells.clear();
        self.cells.resize(size * self.stride, f64x4::ZERO);
    }

    /// The sum of some lines, each times a factor.
    #[inline]
    pub fn combine(&mut self, terms: impl Iterator<Item = (usize, f64)>, sum: &mut RowVector) {
        sum.0.clear();
        sum.0.resize(self.width(), f64x4::ZERO);
        for (line, factor) in terms {
            add_multiple(&mut sum.0, factor, self.vectors(line));
            self.work += sum.0.len();
        }
    }

    #[inline]
    pub fn squared_length(&mut self, line: usize) -> f64 {
        self.work += self.width();
        squared_length(self.vectors(line))
    }

    /// Puts a new row in a slot. `combination` is that row as a sum of the present ones.
    pub fn replace(&mut self, slot: usize, combination: &RowVector) {
        let pivot = combination.numbers()[slot];
        for line in 0..self.size {
            let entry = self.line(line)[slot] / pivot;
            if entry.abs() > NEGLIGIBLE {
                add_multiple(self.vectors_mut(line), -entry, &combination.0);
                self.work += self.width();
                self.line_mut(line)[slot] = entry;
            } else {
                self.line_mut(line)[slot] = 0.0;
            }
        }
    }

    /// Adds a row and a basic site. `column` has that site's coefficients in the present rows, and
    /// `pivot` is what the row's combination leaves of its own coefficient there.
    pub fn grow(&mut self, combination: &RowVector, column: &[(usize, f64)], pivot: f64) {
        let last = self.size;
        self.size += 1;
        self.make_room();
        for line in 0..last {
            let numbers = self.line(line);
            let entry = column.iter().map(|&(slot, own)| numbers[slot] * own).sum::<f64>() / pivot;
            if entry.abs() > NEGLIGIBLE {
                add_multiple(self.vectors_mut(line), entry, &combination.0);
                self.work += self.width();
                self.line_mut(line)[last] = -entry;
            }
        }
        self.work += last * column.len();
        add_multiple(self.vectors_mut(last), -pivot.recip(), &combination.0);
        self.line_mut(last)[last] = pivot.recip();
    }

    fn make_room(&mut self) {
        if self.width() > self.stride {
            let stride = self.stride + GROWTH;
            let mut cells = vec![f64x4::ZERO; self.size * stride];
            for (new, old) in cells.chunks_mut(stride).zip(self.cells.chunks(self.stride.max(1))) {
                new[..old.len()].copy_from_slice(old);
            }
            self.cells = cells;
            self.stride = stride;
        }
        self.cells.resize(self.size * self.stride, f64x4::ZERO);
    }

    /// Takes out a row that has only one coefficient, and that site. The last of each takes their places.
    pub fn remove(&mut self, line: usize, slot: usize) {
        let last = self.size - 1;
        self.cells.copy_within(last * self.stride..self.size * self.stride, line * self.stride);
        self.cells.truncate(last * self.stride);
        for line in 0..last {
            let numbers = self.line_mut(line);
            numbers[slot] = numbers[last];
            numbers[last] = 0.0;
        }
        self.size = last;
    }

    /// Inverts the matrix that was written into it, a line for each row, by Gauss-Jordan elimination.
    /// It calls `swap` for the rows that it exchanges, and returns false if the matrix is singular.
    pub fn invert(&mut self, mut swap: impl FnMut(usize, usize)) -> bool {
        let mut pivot_line = Vec::new();
        for step in 0..self.size {
            let mut best = step;
            for line in step + 1..self.size {
                if self.line(line)[step].abs() > self.line(best)[step].abs() {
                    best = line;
                }
            }
            let pivot = self.line(best)[step];
            if pivot.abs() < LEAST_PIVOT {
                return false;
            }
            swap(step, best);
            self.line_mut(best)[step] = 1.0;
            pivot_line.clear();
            pivot_line.extend(self.vectors(best).iter().map(|&own| own * pivot.recip()));
            self.cells
                .copy_within(step * self.stride..(step + 1) * self.stride, best * self.stride);
            self.vectors_mut(step).copy_from_slice(&pivot_line);
            for line in (0..self.size).filter(|&line| line != step) {
                let entry = std::mem::take(&mut self.line_mut(line)[step]);
                if entry.abs() > NEGLIGIBLE {
                    add_multiple(self.vectors_mut(line), -entry, &pivot_line);
                    self.work += pivot_line.len();
                }
            }
            self.work += 2 * self.size;
        }
        true
    }
}

#[inline(always)]
fn squared_length(vectors: &[f64x4]) -> f64 {
    let [a, b, c, d] = vectors.iter().fold(f64x4::ZERO, |sum, &own| sum + own * own).to_array();
    (a + c) + (b + d)
}
