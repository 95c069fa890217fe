//! Demand points or sites.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::base::text::suggestion;
use crate::error::{Result, refuse};

/// What a position's two numbers are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Geometry {
    /// Longitude and latitude, between which distances are great circles.
    Degrees,
    /// x and y, between which they are straight lines.
    Plane,
}

/// A polygon's ring, or an open line.
#[derive(Clone, Debug, PartialEq)]
pub struct Line {
    pub vertices: Vec<[f64; 2]>,
    pub is_ring: bool,
}

impl Line {
    /// A vertex that cannot be converted is left out.
    pub fn convert(&mut self, convert: impl Fn([f64; 2]) -> Option<[f64; 2]>) {
        self.vertices = self.vertices.iter().copied().filter_map(convert).collect();
    }
}

/// The south-west and north-east corners.
pub fn extent(mut positions: impl Iterator<Item = [f64; 2]>) -> Option<[[f64; 2]; 2]> {
    let first = positions.next()?;
    Some(positions.fold([first; 2], |[low, high], at| {
        [[low[0].min(at[0]), low[1].min(at[1])], [high[0].max(at[0]), high[1].max(at[1])]]
    }))
}

/// Why a row of a file is no place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Omission {
    Filtered,
    EarlierYear,
    Unplaced,
}

impl Omission {
    /// What follows "left out".
    pub fn reason(self) -> &'static str {
        match self {
            Self::Filtered => "by a test",
            Self::EarlierYear => "for an earlier year",
            Self::Unplaced => "for want of coordinates",
        }
    }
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
    /// Warnings for whatever writes `lon_lat`.
    #[serde(skip)]
    pub lon_lat_doubts: Vec<String>,
    /// Each place's rings and lines, if they were read for a map: in WGS 84 where `lon_lat` is known.
    #[serde(skip)]
    pub outlines: Vec<Vec<Line>>,
    /// The file and the columns that were read.
    #[serde(skip)]
    pub file: String,
    #[serde(skip)]
    pub columns: String,
    /// The columns that objectives and limits name.
    #[serde(skip)]
    pub numbers: BTreeMap<String, Vec<f64>>,
    /// Of sites: the most people that each can serve, which is infinite if it has no limit; and
    /// those that are marked as open.
    #[serde(skip)]
    pub capacities: Option<Vec<f64>>,
    #[serde(skip)]
    pub marked_open: Vec<u32>,
    /// Of sites: how strongly each pulls in a `share`, if that is given; and the rivals', sorted.
    #[serde(skip)]
    pub sizes: Option<Vec<f64>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rivals: Vec<u32>,
    /// The rows of its file, and the id of each that is no place.
    #[serde(skip)]
    pub rows_read: usize,
    #[serde(skip)]
    pub left_out: Vec<(String, Omission)>,
    /// Of sites: what else a plan may call them, such as the labels of a matrix.
    #[serde(skip)]
    pub aliases: Vec<(String, usize)>,
    /// Of sites: those among them that were read from a file of existing ones.
    #[serde(skip)]
    pub existing: Option<Box<Places>>,
}

impl Places {
    pub fn count(&self) -> usize {
        self.ids.len()
    }

    /// The name, or the id of a place that has none.
    pub fn label(&self, index: usize) -> &str {
        if self.names[index].is_empty() { &self.ids[index] } else { &self.names[index] }
    }

    /// `None` if it has no limit.
    pub fn capacity(&self, site: usize) -> Option<f64> {
        Some(self.capacities.as_ref()?[site]).filter(|capacity| capacity.is_finite())
    }

    pub fn size(&self, site: u32) -> f64 {
        self.sizes.as_ref().map_or(1.0, |sizes| sizes[site as usize])
    }

    pub fn is_rival(&self, site: u32) -> bool {
        self.rivals.binary_search(&site).is_ok()
    }

    /// The sites that a plan may have, rising.
    pub fn usable(&self) -> impl Iterator<Item = u32> {
        (0..self.count() as u32).filter(|&site| !self.is_rival(site))
    }

    /// `origin` names what gave the sites.
    pub fn check_no_rival(&self, origin: &str, sites: &[u32]) -> Result<()> {
        if let Some(&site) = sites.iter().find(|&&site| self.is_rival(site)) {
            let id = &self.ids[site as usize];
            let file = &self.file;
            refuse!(BadSetting, "{origin}: {id:?} is a rival's in {file}, so no plan can have it");
        }
        Ok(())
    }

    pub fn forget_positions(&mut self) {
        self.geometry = None;
        self.positions.clear();
        self.lon_lat.clear();
        self.outlines.clear();
    }

    pub fn column(&self, name: &str) -> Result<&[f64]> {
        let Some(numbers) = self.numbers.get(name) else {
            let hint = suggestion(name, self.numbers.keys().map(String::as_str));
            refuse!(BadSetting, "{}: no column is named {name:?}{hint}", self.file);
        };
        Ok(numbers)
    }

    pub fn index(&self) -> FxHashMap<&str, usize> {
        self.ids.iter().enumerate().map(|(index, id)| (id.as_str(), index)).collect()
    }

    pub fn extent(&self) -> Option<[[f64; 2]; 2]> {
        extent(self.positions.iter().copied())
    }

    /// The sorted indices of the sites with these ids. `origin` names their source in errors. Text
    /// that is no id may be a list of them, joined by commas or, as in our CSV files, by semicolons.
    pub fn find(&self, origin: &str, ids: &[String]) -> Result<Vec<u32>> {
        let mut index = self.index();
        for (alias, site) in &self.aliases {
            index.entry(alias).or_insert(*site);
        }
        let mut sites = Vec::new();
        let find = |id: &str| index.get(id).or_else(|| index.get(id.strip_prefix('\'')?));
        let joint = |text: &str| {
            let splits = |joint: &char| text.split(*joint).all(|id| find(id.trim()).is_some());
            let likely = if text.contains(';') { ';' } else { ',' };
            find(text.trim())
                .is_none()
                .then(|| [',', ';'].into_iter().find(splits).unwrap_or(likely))
        };
        let listed = ids.iter().flat_map(|text| {
            let joint = joint(text);
            text.split(move |symbol| Some(symbol) == joint)
        });
        for id in listed.map(str::trim) {
            let Some(&site) = find(id) else {
                if let Some((_, why)) = self.left_out.iter().find(|(own, _)| own == id) {
                    let file = &self.file;
                    refuse!(BadSetting, "{origin}: {id:?} in {file} was left out {}", why.reason());
                }
                let hint = match self.spelled_with_other_zeros(id) {
                    Some(own) => format!("; it has {own:?}, with other leading zeros"),
                    None => suggestion(id, self.ids.iter().map(String::as_str)),
                };
                refuse!(BadSetting, "{origin}: {} has no site {id:?}{hint}", self.file);
            };
            if sites.contains(&(site as u32)) {
                refuse!(BadSetting, "{origin}: the site {id:?} is named twice");
            }
            sites.push(site as u32);
        }
        sites.sort_unstable();
        Ok(sites)
    }

    /// An id that differs from `id` in leading zeros alone.
    pub fn spelled_with_other_zeros(&self, id: &str) -> Option<&str> {
        let bare = id.trim_start_matches('0');
        self.ids.iter().map(String::as_str).find(|own| own.trim_start_matches('0') == bare)
    }
}
