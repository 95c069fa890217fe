//! Which end of a matrix's entries is the demand.

use super::filling::{Pass, Reading};
use super::ids::PlaceIndex;
use crate::error::Result;
use crate::io::table::Origin;
use crate::location::instance::gaps::Gaps;

/// Places whose trips out and back are compared.
const MOST_COMPARED: usize = 200;

/// The stated direction stands unless it lacks a place altogether, and the other either has every
/// pair or is the only one that fits. So missing routes never turn a matrix round.
pub fn settle(first: Pass, ids: &PlaceIndex, read: impl Fn(bool) -> Result<Pass>) -> Result<Pass> {
    let [only_this_way, only_other_way] = first.sightings.fits_only;
    let is_settled = match first.reversed {
        false => !first.lacks_a_place() || !only_other_way,
        true => only_this_way && !only_other_way,
    };
    if is_settled {
        return Ok(first);
    }
    let second = read(!first.reversed)?;
    let (stated, reversed) = if first.reversed { (second, first) } else { (first, second) };
    let [fits_as_stated, fits_reversed] = stated.sightings.fits_only;
    // The pairs of a place with itself may be left out.
    let has_every_pair =
        || !reversed.lacks_a_place() && Gaps::of(&reversed.distances).count <= ids.shared().count();
    let turns = stated.lacks_a_place() && fits_reversed && (!fits_as_stated || has_every_pair());
    Ok(if turns { reversed } else { stated })
}

/// It is a warning when headers were overruled, and when both directions fit but may differ.
pub fn note_guess(
    pass: &Pass,
    is_stated: bool,
    layout: &Reading,
    ids: &PlaceIndex,
    origin: &Origin,
) {
    let [only_this_way, only_other_way] = pass.sightings.fits_only;
    let doubt = match (is_stated, pass.reversed) {
        (true, true) => ", since its ids fit only that way",
        (false, false) if only_this_way == only_other_way && !is_symmetric(pass, ids) => {
            ", though it would also fit turned round"
        }
        _ => "",
    };
    let reading = format!("read as {}{doubt}", layout.descriptions[usize::from(pass.reversed)]);
    origin.notes.choice(!doubt.is_empty(), &origin.name, reading, &layout.remedy);
}

/// Whether the places that are both demand and sites show that the way back costs the same.
fn is_symmetric(pass: &Pass, ids: &PlaceIndex) -> bool {
    let shared: Vec<[usize; 2]> = ids.shared().take(MOST_COMPARED).collect();
    let cost =
        |[point, _]: [usize; 2], [_, site]: [usize; 2]| pass.distances.to_site(site as u32)[point];
    let differs = |&a: &[usize; 2], &b: &[usize; 2]| (cost(a, b) - cost(b, a)).abs() > 0.0;
    shared.len() > 1 && !shared.iter().any(|a| shared.iter().any(|b| differs(a, b)))
}
