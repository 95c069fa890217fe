//! Nelder-Mead over the logarithms of the scaling weights, without allocation.
//!
//! Only the ratios of N weights matter, so the last logarithm stays 0 and a simplex has N vertices.
//! The caller evaluates each point, which lets it stop as soon as one is good enough.

use crate::preference::model::LogWeights;

/// The LPs that a plain search may solve.
pub const PLAIN_EVALUATIONS: usize = 40;
/// The edge of a plain search's first simplex.
pub const PLAIN_STEP: f64 = 0.5;

// Where each move tries a point: on the line from the worst vertex through the centroid of the
// others, in multiples of that distance beyond the centroid. These are the textbook values.
const REFLECTION: f64 = 1.0;
const EXPANSION: f64 = 2.0;
const OUTSIDE_CONTRACTION: f64 = 0.5;
const INSIDE_CONTRACTION: f64 = -0.5;

/// The first simplex: `start`, and a step along each free axis.
pub fn first_simplex<const N: usize>(start: &LogWeights<N>, step: f64) -> [LogWeights<N>; N] {
    std::array::from_fn(|vertex| {
        std::array::from_fn(|axis| start[axis] + if axis + 1 == vertex { step } else { 0.0 })
    })
}

/// Such a simplex, for which `turn` chooses the weight that stays and the way that each other goes.
pub fn turned_simplex<const N: usize>(
    start: &LogWeights<N>,
    step: f64,
    turn: u32,
) -> [LogWeights<N>; N] {
    std::array::from_fn(|vertex| {
        let mut logs = *start;
        if vertex > 0 {
            let axis = (vertex + (turn >> N) as usize) % N;
            let goes_up = turn >> vertex & 1 == 1;
            logs[axis] += if goes_up { step } else { -step };
        }
        let last = logs[N - 1];
        logs.map(|log| log - last)
    })
}

/// Which point is being evaluated.
#[derive(Clone, Copy)]
enum Move<const N: usize> {
    Vertex(usize),
    Reflection,
    /// With the reflected point.
    Expansion(Vertex<N>),
    Contraction,
}

#[derive(Clone, Copy)]
struct Vertex<const N: usize> {
    value: f64,
    point: LogWeights<N>,
}

/// A maximisation that its caller drives.
pub struct NelderMead<const N: usize> {
    /// Best first, once all are evaluated.
    simplex: [Vertex<N>; N],
    /// Of all vertices but the worst.
    centroid: LogWeights<N>,
    next: Move<N>,
    /// The point to evaluate.
    pub point: LogWeights<N>,
    /// At or below this, any upper bound on its value leads to the same step as the true one,
    /// which lets an LP stop early.
    pub floor: f64,
}

impl<const N: usize> NelderMead<N> {
    pub fn new(vertices: [LogWeights<N>; N]) -> Self {
        Self {
            simplex: vertices.map(|point| Vertex { value: 0.0, point }),
            centroid: [0.0; N],
            next: Move::Vertex(0),
            point: vertices[0],
            floor: f64::NEG_INFINITY,
        }
    }

    /// Takes the value at [`Self::point`], and moves on.
    pub fn tell(&mut self, value: f64) {
        let tried = Vertex { value, point: self.point };
        let best = self.simplex[0].value;
        let second_worst = self.simplex[N - 2].value;
        let worst = self.simplex[N - 1].value;
        match self.next {
            Move::Vertex(index) => {
                self.simplex[index].value = value;
                if index + 1 < N {
                    return self.visit(index + 1);
                }
                for unsorted in 1..N {
                    self.insert(self.simplex[unsorted], unsorted);
                }
                self.reflect();
            }
            Move::Reflection if value > best => self.aim(Move::Expansion(tried), EXPANSION, value),
            Move::Reflection if value > second_worst => self.replace_worst(tried),
            Move::Reflection if value > worst => {
                self.aim(Move::Contraction, OUTSIDE_CONTRACTION, value)
            }
            Move::Reflection => self.aim(Move::Contraction, INSIDE_CONTRACTION, worst),
            Move::Expansion(_) | Move::Contraction if value > self.floor => {
                self.replace_worst(tried)
            }
            Move::Expansion(reflected) => self.replace_worst(reflected),
            Move::Contraction => self.shrink(),
        }
    }

    /// Moves every vertex halfway to the best, and evaluates them anew.
    fn shrink(&mut self) {
        let best = self.simplex[0].point;
        for vertex in &mut self.simplex[1..] {
            for (own, best) in vertex.point.iter_mut().zip(best) {
                *own = (*own + best) / 2.0;
            }
        }
        self.visit(1);
    }

    fn visit(&mut self, index: usize) {
        self.next = Move::Vertex(index);
        self.point = self.simplex[index].point;
        self.floor = f64::NEG_INFINITY;
    }

    fn replace_worst(&mut self, vertex: Vertex<N>) {
        self.insert(vertex, N - 1);
        self.reflect();
    }

    /// Puts a vertex among the first `sorted`, after those that are as good, over the next one.
    fn insert(&mut self, vertex: Vertex<N>, sorted: usize) {
        let place =
            self.simplex[..sorted].iter().filter(|other| other.value >= vertex.value).count();
        // Those before the place move onto themselves, so no branch depends on it.
        for to in (1..=sorted).rev() {
            self.simplex[to] = self.simplex[to - usize::from(to > place)];
        }
        self.simplex[place] = vertex;
    }

    fn reflect(&mut self) {
        for axis in 0..N {
            let others = self.simplex[..N - 1].iter().map(|vertex| vertex.point[axis]);
            self.centroid[axis] = others.sum::<f64>() / (N - 1) as f64;
        }
        self.aim(Move::Reflection, REFLECTION, self.simplex[N - 1].value);
    }

    fn aim(&mut self, next: Move<N>, reach: f64, floor: f64) {
        let worst = self.simplex[N - 1].point;
        for (axis, own) in self.point.iter_mut().enumerate() {
            *own = self.centroid[axis] + reach * (self.centroid[axis] - worst[axis]);
        }
        self.next = next;
        self.floor = floor;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_climbs_a_ridge_and_floors_change_no_step() {
        let path = |use_floor: bool| {
            let mut search = NelderMead::new(first_simplex(&[0.0; 3], PLAIN_STEP));
            let step = |_| {
                let point = search.point;
                let value = -(point[0] - 2.0).abs() - 3.0 * (point[1] + point[0]).abs();
                search.tell(if use_floor { value.max(search.floor) } else { value });
                point
            };
            Vec::from_iter((0..200).map(step))
        };
        assert_eq!(path(true), path(false));
        let [x, y, fixed] = path(false)[199];
        assert!((x - 2.0).abs() < 1e-3 && (y + 2.0).abs() < 1e-3 && fixed == 0.0);
    }
}
