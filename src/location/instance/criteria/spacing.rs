//! The least distance between two sites of a plan, along straight lines.
//!
//! Sites are points in space, on a plane or on the unit sphere. A distance rises with the square of
//! the chord between two of them, so all comparisons are of those squares, four to a vector, and only
//! the winner is turned into a distance. No table of pairs is kept.

use std::sync::Arc;

use wide::f64x4;

use super::inputs::Inputs;
use super::joint::{Joint, Pricer};
use super::region::Selection;
use crate::error::{Result, refuse};
use crate::location::instance::distances::{Distances, Metric, Spot, squared_chord};
use crate::location::instance::pigeonholes::Pigeonholes;
use crate::location::instance::spots::Spots;
use crate::model::End;

/// The effort of one pair in a vector, and of turning a chord into a distance.
const PAIR_EFFORT: f64 = 0.6;
const DISTANCE_EFFORT: f64 = 30.0;

pub struct Spacing {
    metric: Metric,
    /// By site.
    spots: Vec<Spot>,
    all: Spots,
    /// The sites that a plan may have.
    usable: Pigeonholes,
    /// Between the farthest two of those. A plan of one site has no pair, and counts as having this.
    greatest_square: f64,
}

/// The definition, a pair at a time.
pub fn plain(sites: &[u32], of: &Inputs) -> f64 {
    let metric = of.site_ruler.as_ref().expect("a spacing is bound only with one").metric;
    let distances_among = |sites: Vec<u32>| {
        let position = |site: u32| of.sites.positions[site as usize];
        let mut distances = Vec::new();
        for (place, &site) in sites.iter().enumerate() {
            let to_earlier = |&other: &u32| metric.distance(position(site), position(other));
            distances.extend(sites[..place].iter().map(to_earlier));
        }
        distances.into_iter()
    };
    let least = distances_among(sites.into()).reduce(f64::min);
    least.unwrap_or_else(|| distances_among(of.sites.usable().collect()).fold(0.0, f64::max))
}

impl Spacing {
    pub fn bind(of: &Inputs, _: &Distances) -> Result<Arc<dyn Joint>> {
        let sites = &of.sites;
        let Some(ruler) = of.site_ruler.as_ref().filter(|_| !sites.positions.is_empty()) else {
            refuse!(
                BadSetting,
                "{}: spacing needs the distances between sites, and travel costs have only those \
                 from the demand; give every site its coordinates",
                sites.file
            );
        };
        let spots = Vec::from_iter(sites.positions.iter().map(|&at| ruler.metric.spot(at)));
        let usable = Spots::from_iter(sites.usable().map(|site| spots[site as usize]));
        Ok(Arc::new(Self {
            metric: ruler.metric,
            all: spots.iter().copied().collect(),
            greatest_square: usable.greatest_square(),
            spots,
            usable: Pigeonholes::new(usable),
        }))
    }

    /// Adds `step` to the count of each site whose square from this one is below `limit`.
    #[inline]
    pub fn count_nearer(&self, site: u32, limit: f64, step: i64, counts: &mut [i64]) {
        let (fours, rest) = counts.as_chunks_mut::<4>();
        let mut squares = self.all.squares_from(self.spots[site as usize]);
        let add = |counts: &mut [i64], squares: f64x4| {
            for (count, square) in counts.iter_mut().zip(squares.to_array()) {
                *count += if square < limit { step } else { 0 };
            }
        };
        fours.iter_mut().zip(&mut squares).for_each(|(counts, squares)| add(counts, squares));
        add(rest, squares.next().unwrap_or_default());
    }

    #[inline]
    pub fn square_between(&self, a: u32, b: u32) -> f64 {
        squared_chord(self.spots[a as usize], self.spots[b as usize])
    }

    /// The spacing of a plan whose closest pair has this square, which is infinite if it has no pair.
    #[inline]
    pub fn of_square(&self, square: f64) -> f64 {
        self.metric.of_squared_chord(square.min(self.greatest_square))
    }

    /// Two sites are at least `distance` apart just if their square is at least this.
    pub fn least_square_for(&self, distance: f64) -> f64 {
        // Squares are not negative, so their bits are ordered as they are.
        let mut low = 0;
        let mut high = f64::INFINITY.to_bits();
        while low < high {
            let middle = low + (high - low) / 2;
            if self.metric.of_squared_chord(f64::from_bits(middle)) < distance {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        f64::from_bits(low)
    }

    /// Of the spacings that a plan can have: the greatest below `distance`, or 0; and the least that is
    /// not below it, or else the greatest of all.
    pub fn values_around(&self, distance: f64) -> [f64; 2] {
        let squares = self.usable.spots().squares_around(self.least_square_for(distance));
        squares.map(|square| self.of_square(square))
    }

    /// The least square of any two of these sites, with the place of the later of the two.
    fn closest_pair(&self, sites: impl Iterator<Item = u32>) -> (f64, usize) {
        let mut earlier = Spots::default();
        let mut closest = (f64::INFINITY, 0);
        for (place, site) in sites.enumerate() {
            let spot = self.spots[site as usize];
            let square = earlier.least_square_from(spot);
            if square < closest.0 {
                closest = (square, place);
            }
            earlier.push(spot);
        }
        closest
    }
}

/// A box, with sides along the axes, that holds so many sites of a plan.
struct Enclosure {
    low: Spot,
    high: Spot,
    count: usize,
}

impl Enclosure {
    fn around(spacing: &Spacing, sites: &[u32], count: usize) -> Self {
        let mut low = [f64::INFINITY; 3];
        let mut high = [f64::NEG_INFINITY; 3];
        for &site in sites {
            for (axis, coordinate) in spacing.spots[site as usize].into_iter().enumerate() {
                low[axis] = low[axis].min(coordinate);
                high[axis] = high[axis].max(coordinate);
            }
        }
        Self { low, high, count }
    }

    /// The least or the greatest square between a spot of it and one of `other`. Rounding is monotone,
    /// so it needs no slack.
    fn square_to(&self, other: &Self, end: End) -> f64 {
        let gap = |axis: usize| match end {
            End::Low => {
                (self.low[axis] - other.high[axis]).max(other.low[axis] - self.high[axis]).max(0.0)
            }
            End::High => (self.high[axis] - other.low[axis]).max(other.high[axis] - self.low[axis]),
        };
        squared_chord([0, 1, 2].map(gap), [0.0; 3])
    }
}

impl Joint for Spacing {
    fn amount(&self, sites: &[u32]) -> f64 {
        self.of_square(self.closest_pair(sites.iter().copied()).0)
    }

    /// Each pair of a plan lies in two boxes, or in one.
    fn bound(&self, open: &[u32], selections: &[Selection], end: End) -> f64 {
        let alone = |&site: &u32| Enclosure::around(self, &[site], 1);
        let mut boxes = Vec::from_iter(open.iter().map(alone));
        for selection in selections {
            let sites = &selection.cluster.sites;
            if selection.is_whole() {
                boxes.extend(sites.iter().map(alone));
            } else {
                boxes.push(Enclosure::around(self, sites, selection.taken));
            }
        }
        let mut least = match end {
            End::Low => f64::INFINITY,
            End::High => self.usable.greatest_square_among(boxes.iter().map(|own| own.count).sum()),
        };
        for (place, own) in boxes.iter().enumerate() {
            for other in &boxes[..place + usize::from(own.count > 1)] {
                least = least.min(own.square_to(other, end));
            }
        }
        self.of_square(least)
    }

    fn greatest(&self) -> f64 {
        self.of_square(f64::INFINITY)
    }

    fn pricer(&self) -> Box<dyn Pricer + '_> {
        Box::new(SpacingPricer {
            spacing: self,
            sites: Vec::new(),
            least_square: f64::INFINITY,
            without_closest: Vec::new(),
            entrant: None,
        })
    }

    fn effort(&self, sites: usize) -> f64 {
        DISTANCE_EFFORT + PAIR_EFFORT * (sites * (sites + 16)) as f64 / 2.0
    }

    fn effort_of_price(&self) -> f64 {
        DISTANCE_EFFORT
    }
}

/// The closest pair after a swap is the closest that stays, or the entering site with its nearest
/// facility that stays. Only a facility of the closest pair can change the first, and only the site's
/// nearest the second. So the prices are exact, and one look at the plan gives those of all its swaps.
struct SpacingPricer<'a> {
    spacing: &'a Spacing,
    sites: Vec<u32>,
    least_square: f64,
    /// Each facility of the closest pair, with the least square once it has closed.
    without_closest: Vec<(usize, f64)>,
    entrant: Option<Entrant>,
}

/// The site that was priced last.
#[derive(Clone, Copy)]
struct Entrant {
    site: u32,
    nearest_facility: usize,
    /// To that facility, and to the second nearest.
    squares: [f64; 2],
}

impl SpacingPricer<'_> {
    fn among(&self, site: u32, facilities: &[u32]) -> Entrant {
        let mut entrant = Entrant { site, nearest_facility: 0, squares: [f64::INFINITY; 2] };
        for (facility, &other) in facilities.iter().enumerate() {
            let square = self.spacing.square_between(site, other);
            if square < entrant.squares[0] {
                entrant.nearest_facility = facility;
                entrant.squares = [square, entrant.squares[0]];
            } else if square < entrant.squares[1] {
                entrant.squares[1] = square;
            }
        }
        entrant
    }
}

impl Pricer for SpacingPricer<'_> {
    fn set_plan(&mut self, sites: &[u32], _: f64) {
        sites.clone_into(&mut self.sites);
        self.entrant = None;
        self.without_closest.clear();
        let (least_square, later) = self.spacing.closest_pair(sites.iter().copied());
        self.least_square = least_square;
        if sites.len() < 2 {
            return;
        }
        let earlier = self.among(sites[later], &sites[..later]).nearest_facility;
        for facility in [earlier, later] {
            let others = sites[..facility].iter().chain(&sites[facility + 1..]).copied();
            self.without_closest.push((facility, self.spacing.closest_pair(others).0));
        }
    }

    fn after(&mut self, closing: Option<usize>, entering: Option<u32>) -> f64 {
        let broken_up = self.without_closest.iter().find(|own| Some(own.0) == closing);
        let mut least = broken_up.map_or(self.least_square, |own| own.1);
        if let Some(site) = entering {
            let known = self.entrant.filter(|own| own.site == site);
            let entrant = known.unwrap_or_else(|| self.among(site, &self.sites));
            self.entrant = Some(entrant);
            let loses_nearest = Some(entrant.nearest_facility) == closing;
            least = least.min(entrant.squares[usize::from(loses_nearest)]);
        }
        self.spacing.of_square(least)
    }

    fn rounding(&self) -> f64 {
        0.0
    }
}
