//! Where the preference models measure from, for a problem that may not say.

use serde::{Deserialize, Serialize};

use crate::error::{Result, refuse};

/// A floor for each objective, and one over the mean distance from it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Origin {
    floors: Vec<f64>,
    per_unit: Vec<f64>,
}

impl Origin {
    /// Without an ideal point, a floor lies as far below the least value as the greatest is above
    /// it; but it stops at 0 for an objective that has not been negative.
    pub fn under(rows: &[&[f64]], ideal: Option<&[f64]>) -> Result<Self> {
        let mut floors = Vec::new();
        let mut per_unit = Vec::new();
        for k in 0..rows[0].len() {
            let values = rows.iter().map(|row| row[k]);
            let least = values.clone().fold(f64::INFINITY, f64::min);
            let spread = values.clone().fold(least, f64::max) - least;
            let below = least - if spread > 0.0 { spread } else { least.abs() };
            let floor = match ideal.map(|ideal| ideal[k]) {
                Some(floor) if least < floor => {
                    refuse!(BadSetting, "⟨ideal⟩, index {k}: it is {floor}, but a plan has {least}")
                }
                Some(floor) => floor,
                None if least >= 0.0 => below.max(0.0),
                None => below,
            };
            let mean = values.map(|value| value - floor).sum::<f64>() / rows.len() as f64;
            floors.push(floor);
            per_unit.push(if mean.is_normal() { mean.recip() } else { 1.0 });
        }
        Ok(Self { floors, per_unit })
    }

    pub fn is_under(&self, rows: &[&[f64]]) -> bool {
        rows.iter().all(|row| row.iter().zip(&self.floors).all(|(value, floor)| value >= floor))
    }

    pub fn costs<const N: usize>(&self, objectives: &[f64]) -> [f64; N] {
        std::array::from_fn(|k| (objectives[k] - self.floors[k]) * self.per_unit[k])
    }
}
