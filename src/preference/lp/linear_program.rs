//! A linear program that can replace the one in a HiGHS object. The `highs` crate's own problems
//! each make a new object, which costs more than solving a small one.

use highs_sys::{HighsInt, MATRIX_FORMAT_ROW_WISE, OBJECTIVE_SENSE_MAXIMIZE, STATUS_ERROR};

/// To be maximised. Bounds are a lower and an upper.
#[derive(Default)]
pub struct LinearProgram {
    gains: Vec<f64>,
    column_bounds: [Vec<f64>; 2],
    row_bounds: [Vec<f64>; 2],
    /// Where each row starts among the entries that are not 0, and their columns.
    starts: Vec<HighsInt>,
    columns: Vec<HighsInt>,
    entries: Vec<f64>,
}

impl LinearProgram {
    pub fn add_column(&mut self, gain: f64, bounds: [f64; 2]) {
        self.gains.push(gain);
        for (side, bound) in self.column_bounds.iter_mut().zip(bounds) {
            side.push(bound);
        }
    }

    /// Takes the entries of the first columns; the others are 0.
    pub fn add_row(&mut self, bounds: [f64; 2], entries: impl Iterator<Item = f64>) {
        for (side, bound) in self.row_bounds.iter_mut().zip(bounds) {
            side.push(bound);
        }
        self.starts.push(self.entries.len() as HighsInt);
        for (column, entry) in (0..).zip(entries).filter(|&(_, entry)| entry != 0.0) {
            self.columns.push(column);
            self.entries.push(entry);
        }
    }

    /// Returns the numbers of columns and rows.
    pub fn pass_to(&self, model: &mut highs::Model) -> [usize; 2] {
        let shape @ [columns, rows] = [self.gains.len(), self.starts.len()];
        // SAFETY: the model is alive, and each array has the length that these counts give it.
        let status = unsafe {
            highs_sys::Highs_passLp(
                model.as_mut_ptr(),
                columns as HighsInt,
                rows as HighsInt,
                self.entries.len() as HighsInt,
                MATRIX_FORMAT_ROW_WISE,
                OBJECTIVE_SENSE_MAXIMIZE,
                0.0,
                self.gains.as_ptr(),
                self.column_bounds[0].as_ptr(),
                self.column_bounds[1].as_ptr(),
                self.row_bounds[0].as_ptr(),
                self.row_bounds[1].as_ptr(),
                self.starts.as_ptr(),
                self.columns.as_ptr(),
                self.entries.as_ptr(),
            )
        };
        assert_ne!(status, STATUS_ERROR, "HiGHS takes any LP of finite entries");
        shape
    }
}
