//! Positions in space, four to a vector, and the squared chords between them.

use wide::f64x4;

use super::distances::Spot;

/// Some spots, an axis at a time. The lanes after the last are infinitely far away.
#[derive(Default)]
pub struct Spots {
    vectors: Vec<[f64x4; 3]>,
    count: usize,
}

impl FromIterator<Spot> for Spots {
    fn from_iter<I: IntoIterator<Item = Spot>>(spots: I) -> Self {
        let mut all = Self::default();
        spots.into_iter().for_each(|spot| all.push(spot));
        all
    }
}

impl Spots {
    pub fn count(&self) -> usize {
        self.count
    }

    pub fn at(&self, place: usize) -> Spot {
        self.vectors[place / 4].map(|axis| axis.as_array()[place % 4])
    }

    pub fn push(&mut self, spot: Spot) {
        if self.count.is_multiple_of(4) {
            self.vectors.push([f64x4::splat(f64::INFINITY); 3]);
        }
        for (axis, coordinate) in self.vectors[self.count / 4].iter_mut().zip(spot) {
            axis.as_mut_array()[self.count % 4] = coordinate;
        }
        self.count += 1;
    }

    /// The squared chords from `spot` to each, rounded just as `squared_chord` rounds them.
    #[inline(always)]
    pub fn squares_from(&self, spot: Spot) -> impl Iterator<Item = f64x4> {
        self.vectors.iter().map(move |axes| {
            let [x, y, z] = [0, 1, 2].map(|axis| axes[axis] - f64x4::splat(spot[axis]));
            x * x + y * y + z * z
        })
    }

    /// Infinite if there is none.
    #[inline(always)]
    pub fn least_square_from(&self, spot: Spot) -> f64 {
        let least = self.squares_from(spot).fold(f64x4::splat(f64::INFINITY), f64x4::fast_min);
        least.to_array().into_iter().fold(f64::INFINITY, f64::min)
    }

    /// Of the squares of all pairs: the greatest below `limit`, or 0; and the least of the others, or
    /// infinity.
    pub fn squares_around(&self, limit: f64) -> [f64; 2] {
        let limit = f64x4::splat(limit);
        let mut below = f64x4::ZERO;
        let mut above = f64x4::splat(f64::INFINITY);
        let mut earlier = Self::default();
        for place in 0..self.count {
            let spot = self.at(place);
            for squares in earlier.squares_from(spot) {
                let is_below = squares.simd_lt(limit);
                below = below.fast_max(squares & is_below);
                above = above.fast_min(is_below.select(above, squares));
            }
            earlier.push(spot);
        }
        let below = below.to_array().into_iter().fold(0.0, f64::max);
        [below, above.to_array().into_iter().fold(f64::INFINITY, f64::min)]
    }

    /// Of all pairs, or 0.
    pub fn greatest_square(&self) -> f64 {
        self.squares_around(f64::INFINITY)[0]
    }
}
