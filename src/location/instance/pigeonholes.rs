//! A bound on how far apart some sites can all be.
//!
//! However the spots are put into k groups, two of any k + 1 share a group. So no k + 1 are farther
//! apart than the widest group is wide. That holds of any groups, and all else here only makes them narrow.

use std::sync::OnceLock;

use wide::bytemuck::cast_slice;
use wide::f64x4;

use super::distances::Spot;
use super::spots::Spots;

/// Each group costs a look at all spots, so longer plans take the bound of this many.
const MOST_GROUPS: usize = 1024;
/// A number of groups is rounded down to so many binary digits. That loosens a bound by about 3% at
/// the most, and lets the sizes of a wide range share their groups.
const GROUP_DIGITS: u32 = 5;
/// The centres move so many times, since more gained little on scattered points and on census tracts;
/// or fewer, to keep to so many pairs of a centre and a spot, which take about 30 ms.
const MOST_ROUNDS: usize = 100;
const MOST_PAIRS: usize = 60_000_000;
/// A centre's first step, as a share of the way to its farthest member. The steps shrink evenly to 0.
const FIRST_STEP: f64 = 0.3;

pub struct Pigeonholes {
    spots: Spots,
    /// By the number of groups, and found when first asked for.
    widest_squares: Vec<OnceLock<f64>>,
}

impl Pigeonholes {
    pub fn new(spots: Spots) -> Self {
        let widest_squares = vec![OnceLock::new(); spots.count().min(MOST_GROUPS) + 1];
        Self { spots, widest_squares }
    }

    pub fn spots(&self) -> &Spots {
        &self.spots
    }

    /// Among any `count` of the spots, some pair has at most this square. Infinite if there is no pair.
    pub fn greatest_square_among(&self, count: usize) -> f64 {
        let groups = count.saturating_sub(1).min(self.widest_squares.len() - 1);
        let Some(top_digit) = groups.checked_ilog2() else { return f64::INFINITY };
        let dropped_digits = (top_digit + 1).saturating_sub(GROUP_DIGITS);
        let groups = groups >> dropped_digits << dropped_digits;
        *self.widest_squares[groups].get_or_init(|| narrow(&self.spots, groups).widest_square())
    }
}

/// Centres that are spread out lie on the rim, where half their reach is wasted. Steps toward their
/// farthest members draw them in, and even out the groups.
fn narrow(spots: &Spots, groups: usize) -> Grouping<'_> {
    let mut grouping = Grouping::spread_out(spots, groups);
    let rounds = MOST_ROUNDS.min(MOST_PAIRS / (groups * spots.count()));
    for round in 0..rounds {
        let step = FIRST_STEP * (1.0 - round as f64 / rounds as f64);
        let mut moved = Grouping::empty(spots);
        for (&centre, farthest) in grouping.centres.iter().zip(grouping.farthest_members()) {
            let toward = |axis: usize| centre[axis] + step * (farthest[axis] - centre[axis]);
            moved.add_centre([0, 1, 2].map(toward));
        }
        grouping = moved;
    }
    grouping
}

/// Each spot with its nearest centre.
struct Grouping<'a> {
    spots: &'a Spots,
    centres: Vec<Spot>,
    /// By spot: the square to that centre, and its number. That is a float to share the square's mask.
    squares: Vec<f64x4>,
    groups: Vec<f64x4>,
}

impl<'a> Grouping<'a> {
    fn empty(spots: &'a Spots) -> Self {
        let vectors = spots.count().div_ceil(4);
        let squares = vec![f64x4::splat(f64::INFINITY); vectors];
        Self { spots, centres: Vec::new(), squares, groups: vec![f64x4::ZERO; vectors] }
    }

    /// Each centre is the spot that is farthest from those before.
    fn spread_out(spots: &'a Spots, groups: usize) -> Self {
        let mut grouping = Self::empty(spots);
        for _ in 0..groups {
            let squares = grouping.squares();
            let farthest = (0..squares.len()).max_by(|&a, &b| squares[a].total_cmp(&squares[b]));
            grouping.add_centre(spots.at(farthest.expect("there are spots to group")));
        }
        grouping
    }

    fn add_centre(&mut self, centre: Spot) {
        let number = f64x4::splat(self.centres.len() as f64);
        self.centres.push(centre);
        let held = self.squares.iter_mut().zip(&mut self.groups);
        for ((least, group), squares) in held.zip(self.spots.squares_from(centre)) {
            *group = squares.simd_lt(*least).select(number, *group);
            *least = least.fast_min(squares);
        }
    }

    fn squares(&self) -> &[f64] {
        &cast_slice(&self.squares)[..self.spots.count()]
    }

    fn group_of(&self, place: usize) -> usize {
        cast_slice::<_, f64>(&self.groups)[place] as usize
    }

    /// Of each centre; or the centre itself, if it has no member.
    fn farthest_members(&self) -> Vec<Spot> {
        let mut members = self.centres.clone();
        let mut greatest_squares = vec![0.0; members.len()];
        for (place, &square) in self.squares().iter().enumerate() {
            let group = self.group_of(place);
            if square > greatest_squares[group] {
                greatest_squares[group] = square;
                members[group] = self.spots.at(place);
            }
        }
        members
    }

    /// Of two spots in one group. It is rounded as a plan's own squares are, and so needs no slack.
    fn widest_square(&self) -> f64 {
        let mut groups = Vec::from_iter(self.centres.iter().map(|_| Spots::default()));
        for place in 0..self.spots.count() {
            groups[self.group_of(place)].push(self.spots.at(place));
        }
        groups.iter().map(Spots::greatest_square).fold(0.0, f64::max)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;
    use crate::location::instance::distances::squared_chord;

    /// On a grid, so that a small one has ties and spots in one place.
    fn on_grid(count: usize, side: usize, random: &mut Random) -> Vec<Spot> {
        let mut coordinate = || random.below(side) as f64;
        (0..count).map(|_| [coordinate(), coordinate(), 0.0]).collect()
    }

    fn squares_of_pairs(spots: &[Spot]) -> impl Iterator<Item = f64> {
        (0..spots.len()).flat_map(move |a| (0..a).map(move |b| squared_chord(spots[a], spots[b])))
    }

    #[test]
    fn no_choice_of_spots_is_farther_apart_than_the_bound() {
        for seed in 0..60 {
            let random = &mut Random::new(&[seed]);
            let spots = on_grid(1 + random.below(10), [3, 1000][seed as usize % 2], random);
            let holes = Pigeonholes::new(spots.iter().copied().collect());
            for choice in 1..1usize << spots.len() {
                let places = (0..spots.len()).filter(|place| choice >> place & 1 == 1);
                let chosen = Vec::from_iter(places.map(|place| spots[place]));
                let least = squares_of_pairs(&chosen).fold(f64::INFINITY, f64::min);
                assert!(least <= holes.greatest_square_among(chosen.len()), "seed {seed}");
            }
        }
    }

    #[test]
    fn the_groups_and_their_width_equal_those_found_a_pair_at_a_time() {
        for seed in 0..20 {
            let random = &mut Random::new(&[seed]);
            let spots = on_grid(50 + random.below(50), [6, 1000][seed as usize % 2], random);
            let vectors = spots.iter().copied().collect();
            let grouping = narrow(&vectors, 1 + random.below(40));
            let centres = &grouping.centres;
            let mut groups = vec![Vec::new(); centres.len()];
            for (place, &spot) in spots.iter().enumerate() {
                let square = |group: &usize| squared_chord(spot, centres[*group]);
                let nearest = (0..centres.len()).min_by(|a, b| square(a).total_cmp(&square(b)));
                assert_eq!(Some(grouping.group_of(place)), nearest, "seed {seed}");
                groups[grouping.group_of(place)].push(spot);
            }
            let squares = groups.iter().flat_map(|group| squares_of_pairs(group));
            assert_eq!(grouping.widest_square(), squares.fold(0.0, f64::max), "seed {seed}");
        }
    }

    #[test]
    fn the_bound_on_a_full_square_is_near_what_a_lattice_keeps() {
        let spots = (0..31 * 31).map(|place| [f64::from(place / 31), f64::from(place % 31), 0.0]);
        let holes = Pigeonholes::new(spots.collect());
        for (count, kept) in [(9, 15.0), (16, 10.0), (36, 6.0)] {
            let bound = holes.greatest_square_among(count).sqrt();
            assert!((kept..1.35 * kept).contains(&bound), "{bound} for {count}");
        }
    }
}
