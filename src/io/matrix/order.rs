//! Rows and columns without ids, which follow the order of the demand and site files.

use super::ids::{DEMAND, PlaceIndex, SITES};
use crate::base::text::counted;
use crate::error::{Result, refuse};
use crate::io::format::MatrixLayout;
use crate::io::table::Origin;

/// Whose order the rows and the columns are in.
#[derive(Clone, Copy)]
pub struct Order {
    pub sides: [usize; 2],
    /// Whether the rows stand for sites.
    pub reversed: bool,
}

impl Order {
    const USUAL: Self = Self { sides: [DEMAND, SITES], reversed: false };
    const TRANSPOSED: Self = Self { sides: [SITES, DEMAND], reversed: true };

    /// The order that has this many rows and columns. A matrix of all pairs of the demand points
    /// serves when every site is one of them.
    pub fn fitting(shape: [usize; 2], ids: &PlaceIndex, origin: &Origin) -> Option<Self> {
        let given = origin.format.rows_are_sites;
        let all_pairs = Self { sides: [DEMAND; 2], reversed: given == Some(true) };
        let has_all_sites = ids.labels[SITES].iter().all(|id| ids.lists(DEMAND, id));
        let mut orders =
            [Self::USUAL, Self::TRANSPOSED].into_iter().chain(has_all_sites.then_some(all_pairs));
        orders.find(|order| {
            (0..2).all(|end| ids.fits(order.sides[end], shape[end]))
                && given.is_none_or(|reversed| reversed == order.reversed)
        })
    }

    /// The same, with a note of the guess, or a refusal.
    pub fn of(shape: [usize; 2], ids: &PlaceIndex, origin: &Origin) -> Result<Self> {
        let Some(order) = Self::fitting(shape, ids, origin) else {
            refuse!(
                "{}: it has no ids of the places, and its {} and {} do not match the {} and {}; \
                 it needs a row for each demand point and a column for each site, and no totals",
                origin.name,
                counted(shape[0], "row"),
                counted(shape[1], "column"),
                counted(ids.count(DEMAND), "demand point"),
                counted(ids.count(SITES), "site")
            );
        };
        let [rows, columns] = order.sides.map(|side| &ids.places[side].file);
        let reading =
            format!("rows were read in the order of {rows}, and columns in that of {columns}");
        let is_vouched_for =
            origin.format.layout == Some(MatrixLayout::Grid) && shape[0] != shape[1];
        note_guess(origin, &reading, !is_vouched_for);
        Ok(order)
    }
}

/// Nothing can show that the order is right, so it is a warning until the user vouches for it.
pub fn note_guess(origin: &Origin, reading: &str, has_rival: bool) {
    if origin.format.rows_are_sites.is_none() {
        let remedy = origin.format.remedy("rows=demand, or rows=sites");
        origin.notes.choice(has_rival, &origin.name, format!("it lacks ids, so {reading}"), remedy);
    }
}
