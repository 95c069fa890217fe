//! The pairs that a matrix leaves out, and the ids that it adds.

use super::filling::{Entries, Sightings};
use super::ids::{DEMAND, NOUNS, PlaceIndex, SITES};
use crate::base::text::{counted, nearest};
use crate::error::{Result, refuse};
use crate::io::table::Origin;
use crate::location::instance::distances::Distances;
use crate::location::instance::gaps::Gaps;

/// Positions are one place within this share of the demand's extent, which covers rounding.
const SAME_POSITION: f64 = 1e-4;
/// Unknown ids that are searched for lost leading zeros.
const MOST_COMPARED: usize = 100;
/// What people and some routers write for "no route", though a real cost can be as much.
const SENTINELS: [f64; 8] =
    [9999.0, 99_999.0, 999_999.0, 9_999_999.0, 99_999_999.0, 999_999_999.0, 32_767.0, 65_535.0];

/// Puts a place at 0 from itself, where the matrix has no cost for that. A demand point and a
/// site may also share an id by chance, as when both are numbered from 1.
pub fn fill_diagonal(distances: &mut Distances, ids: &PlaceIndex, origin: &Origin) {
    let cost = |[point, site]: [usize; 2]| distances.to_site(site as u32)[point];
    let mut missing: Vec<[usize; 2]> = ids.shared().filter(|&pair| cost(pair).is_nan()).collect();
    if missing.is_empty() {
        return;
    }
    let [demand, sites] = ids.places;
    let extent = demand.extent().filter(|_| sites.geometry == demand.geometry);
    let is_only_gap = missing.len() > 1
        && missing.len() == ids.shared().count()
        && missing.len() == Gaps::of(distances).count;
    let mut is_shown = demand.file == sites.file;
    match extent {
        _ if is_shown || is_only_gap => {}
        Some([low, high]) => {
            let tolerance = SAME_POSITION * (high[0] - low[0]).max(high[1] - low[1]);
            missing.retain(|&[point, site]| {
                let [a, b] = [demand.positions[point], sites.positions[site]];
                (0..2).all(|axis| (a[axis] - b[axis]).abs() <= tolerance)
            });
            is_shown = true;
        }
        None if ids.shared().any(|pair| cost(pair) > 0.0) => missing.clear(),
        None => {}
    }
    for &[point, site] in missing.iter() {
        *distances.cell_mut(point, site) = 0.0;
    }
    if !missing.is_empty() {
        let reading = format!(
            "no cost for {} of a demand point and a site with one id; each is taken for one place, at 0",
            counted(missing.len(), "pair")
        );
        origin.notes.choice(
            !is_shown && !is_only_gap,
            &origin.name,
            reading,
            "give their costs in the matrix",
        );
    }
}

/// Unknown ids are harmless only while every place has its own entries.
pub fn check_ids(
    seen: &Sightings,
    ids: &PlaceIndex,
    entries: &dyn Entries,
    origin: &Origin,
) -> Result<()> {
    for side in [DEMAND, SITES] {
        let Some((stranger, number)) = &seen.first_stranger[side] else { continue };
        let places = ids.places[side];
        let noun = NOUNS[side];
        let place = entries.place(*number);
        let file = &places.file;
        let absent =
            ids.labels[side].iter().zip(&seen.at_own_end[side]).filter(|(_, seen)| !**seen);
        let Some(absent) = nearest(stranger, absent.map(|(id, _)| *id)) else {
            origin.notes.warn(format!(
                "{place}: {noun} ids that are not in {file} were skipped, first {stranger:?}"
            ));
            continue;
        };
        for stranger in seen.unknown.iter().take(MOST_COMPARED) {
            if let Some(own) = places.spelled_with_other_zeros(stranger) {
                refuse!(
                    "{}: the {noun} id {stranger:?} is spelled {own:?} in {file}; one file lost \
                     its leading zeros, so save its ids as text",
                    origin.name
                );
            }
        }
        let advice = match seen.fits_only {
            [false, true] => "the ids would fit with demand and sites the other way round",
            _ if is_long_number(stranger) => {
                "a spreadsheet keeps only 15 digits of a number, so save such ids as text"
            }
            _ => {
                "if another column holds the ids, name it with ⟨matrix_columns⟩, \
                ⟨demand_columns⟩ or ⟨site_columns⟩"
            }
        };
        refuse!(
            "{place}: the {noun} id {stranger:?} is not in {file}, whose {absent:?} is not in the \
             matrix; {advice}"
        );
    }
    Ok(())
}

fn is_long_number(id: &str) -> bool {
    id.parse().is_ok_and(|number: f64| number >= 1e15)
}

/// Gives the pairs that have no cost the user's, or refuses them. `scale` is what the file's costs
/// were multiplied by.
pub fn close(
    distances: &mut Distances,
    ids: &PlaceIndex,
    unreachable: Option<f64>,
    scale: f64,
    origin: &Origin,
) -> Result<()> {
    let name = &origin.name;
    let (gaps, marked) = Gaps::with_largest_integers(distances, name, scale, unreachable);
    let closed = gaps.close(distances, name, ids.places, unreachable)?;
    for warning in marked.into_iter().chain(closed) {
        origin.notes.warn(warning);
    }
    let is_longest = |cost: &f64| (cost * scale) as f32 == gaps.longest_route;
    if let Some(cost) = SENTINELS.into_iter().find(is_longest) {
        let reading = format!("{cost} was read as a cost, but may mean no route");
        origin.notes.doubt(name, reading, "leave such cells blank, and add ⟨unreachable⟩ COST");
    }
    Ok(())
}
