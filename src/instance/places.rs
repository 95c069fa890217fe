//! Demand points or sites.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// What a position's two numbers are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Geometry {
    /// Longitude and latitude.
    Degrees,
    Plane,
}

/// The rows of a demand or site file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Places {
    pub ids: Vec<String>,
    /// Empty where a place has none.
    pub names: Vec<String>,
    pub geometry: Option<Geometry>,
    /// East, then north. Empty without a geometry.
    pub positions: Vec<[f64; 2]>,
    /// Empty for sites.
    pub people: Vec<f64>,
    /// The positions in WGS 84, and the name of the system that they came in; empty if unknown.
    #[serde(skip)]
    pub lon_lat: Vec<[f64; 2]>,
    #[serde(skip)]
    pub system: String,
    /// The file and the columns that were read.
    #[serde(skip)]
    pub file: String,
    #[serde(skip)]
    pub columns: String,
}

impl Places {
    pub fn count(&self) -> usize {
        self.ids.len()
    }

    /// The name, or the id of a place that has none.
    pub fn label(&self, index: usize) -> &str {
        if self.names[index].is_empty() { &self.ids[index] } else { &self.names[index] }
    }

    pub fn index(&self) -> FxHashMap<&str, usize> {
        self.ids.iter().enumerate().map(|(index, id)| (id.as_str(), index)).collect()
    }

    /// The south-west and north-east corners.
    pub fn extent(&self) -> Option<[[f64; 2]; 2]> {
        let first = *self.positions.first()?;
        Some(self.positions.iter().fold([first; 2], |[low, high], at| {
            [[low[0].min(at[0]), low[1].min(at[1])], [high[0].max(at[0]), high[1].max(at[1])]]
        }))
    }

    /// An id that differs from `id` in leading zeros alone.
    pub fn spelled_with_other_zeros(&self, id: &str) -> Option<&str> {
        let bare = id.trim_start_matches('0');
        self.ids.iter().map(String::as_str).find(|own| own.trim_start_matches('0') == bare)
    }
}
