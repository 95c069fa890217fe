//! Half a matrix: one with costs in only one triangle, which hold for both directions.

use super::distances::Distances;

pub const MIRRORED: &str =
    "it has costs in only one triangle, so each was taken for both directions";
/// With fewer pairs than three places make both ways, routes may be missing by chance.
const LEAST_PAIRS: usize = 6;
/// The other triangle must fill this share of the holes. The rest are places at one spot.
const LEAST_FILLED: f64 = 0.8;
/// Where no two places can be compared, this share of holes raises the question.
const LEAST_HOLES: f64 = 0.02;
/// Places whose trips out and back are compared at first sight.
const MOST_COMPARED: usize = 50;

fn is_hole(cost: f32) -> bool {
    cost.is_nan() || cost == 0.0
}

/// Whether it is worth a closer look. `twins` has the demand point and the site of each place that
/// is both.
pub fn may_be_half(distances: &Distances, twins: &[[usize; 2]]) -> bool {
    let first = &twins[..twins.len().min(MOST_COMPARED)];
    let has_cost = |[point, _]: [usize; 2], [_, site]: [usize; 2]| {
        !is_hole(distances.to_site(site as u32)[point])
    };
    if first.len() > 1 {
        return !first.iter().any(|&a| first.iter().any(|&b| has_cost(a, b) && has_cost(b, a)));
    }
    let costs = (0..distances.sites() as u32).flat_map(|site| distances.to_site(site));
    let holes = costs.filter(|&&cost| is_hole(cost)).count().saturating_sub(twins.len());
    holes as f64 > LEAST_HOLES * (distances.points() * distances.sites()) as f64
}

/// Fills the holes from `back`, which has the cost of each pair's opposite direction, if no pair
/// has a cost both ways. Says whether it did.
pub fn complete(distances: &mut Distances, back: &Distances, twins: usize) -> bool {
    let mut one_way = 0;
    let mut filled = 0;
    let mut empty = 0;
    for site in 0..distances.sites() as u32 {
        for (&out, &back) in distances.to_site(site).iter().zip(back.to_site(site)) {
            match (is_hole(out), is_hole(back)) {
                (false, false) => return false,
                (false, true) => one_way += 1,
                (true, false) => filled += 1,
                (true, true) => empty += 1,
            }
        }
    }
    let holes = filled + usize::saturating_sub(empty, twins);
    if one_way + filled < LEAST_PAIRS
        || filled == 0
        || (filled as f64) < LEAST_FILLED * holes as f64
    {
        return false;
    }
    for site in 0..distances.sites() {
        for (point, &back) in back.to_site(site as u32).iter().enumerate() {
            let cell = distances.cell_mut(point, site);
            if cell.is_nan() || *cell == 0.0 && !back.is_nan() {
                *cell = back;
            }
        }
    }
    true
}

/// The same for a square whose rows and columns are the same places, in one order.
pub fn complete_square(distances: &mut Distances) -> bool {
    let count = distances.points();
    let twins = Vec::from_iter((0..count).map(|place| [place; 2]));
    if distances.sites() != count || !may_be_half(distances, &twins) {
        return false;
    }
    let mut back = distances.clone();
    for site in 0..count {
        for (point, &cost) in distances.to_site(site as u32).iter().enumerate() {
            *back.cell_mut(site, point) = cost;
        }
    }
    let is_half = complete(distances, &back, count);
    for place in (0..count).filter(|_| is_half) {
        *distances.cell_mut(place, place) = 0.0;
    }
    is_half
}
