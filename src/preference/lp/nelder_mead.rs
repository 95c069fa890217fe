//! Nelder-Mead over the logarithms of the scaling weights, without allocation.

use crate::preference::model::LogWeights;

/// The LPs that a plain search may solve.
pub const PLAIN_EVALUATIONS: usize = 40;
/// The edge of a plain search's first simplex.
pub const PLAIN_STEP: f64 = 0.5;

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
            logs[(vertex + (turn >> N) as usize) % N] +=
                if turn >> vertex & 1 == 1 { step } else { -step };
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

type Vertex<const N: usize> = (f64, LogWeights<N>);

/// A maximisation that its caller drives.
pub struct NelderMead<const N: usize> {
    simplex: [Vertex<N>; N],
    centre: LogWeights<N>,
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
            simplex: vertices.map(|vertex| (0.0, vertex)),
            centre: [0.0; N],
            next: Move::Vertex(0),
            point: vertices[0],
            floor: f64::NEG_INFINITY,
        }
    }

    /// Takes the value at [`Self::point`], and moves on.
    pub fn tell(&mut self, value: f64) {
        let (tried, worst) = ((value, self.point), self.simplex[N - 1].0);
        match self.next {
            Move::Vertex(index) => {
                self.simplex[index].0 = value;
                if index + 1 < N {
                    return self.visit(index + 1);
                }
                self.simplex.sort_by(|a, b| b.0.total_cmp(&a.0));
                self.replace_worst(self.simplex[N - 1]);
            }
            Move::Reflection if value > self.simplex[0].0 => {
                self.aim(Move::Expansion(tried), 2.0, value)
            }
            Move::Reflection if value > self.simplex[N - 2].0 => self.replace_worst(tried),
            Move::Reflection if value > worst => self.aim(Move::Contraction, 0.5, value),
            Move::Reflection => self.aim(Move::Contraction, -0.5, worst),
            Move::Expansion(_) | Move::Contraction if value > self.floor => {
                self.replace_worst(tried)
            }
            Move::Expansion(reflected) => self.replace_worst(reflected),
            Move::Contraction => {
                let best = self.simplex[0].1;
                for (_, vertex) in &mut self.simplex[1..] {
                    *vertex = std::array::from_fn(|axis| (vertex[axis] + best[axis]) / 2.0);
                }
                self.visit(1);
            }
        }
    }

    fn visit(&mut self, index: usize) {
        (self.next, self.point) = (Move::Vertex(index), self.simplex[index].1);
        self.floor = f64::NEG_INFINITY;
    }

    /// Keeps the vertices best first, and reflects the new worst.
    fn replace_worst(&mut self, vertex: Vertex<N>) {
        let place = self.simplex[..N - 1].iter().filter(|other| other.0 >= vertex.0).count();
        self.simplex.copy_within(place..N - 1, place + 1);
        self.simplex[place] = vertex;
        self.centre = std::array::from_fn(|axis| {
            let others = self.simplex[..N - 1].iter().map(|(_, vertex)| vertex[axis]);
            others.sum::<f64>() / (N - 1) as f64
        });
        self.aim(Move::Reflection, 1.0, self.simplex[N - 1].0);
    }

    fn aim(&mut self, next: Move<N>, reach: f64, floor: f64) {
        let (centre, worst) = (self.centre, self.simplex[N - 1].1);
        self.point =
            std::array::from_fn(|axis| centre[axis] + reach * (centre[axis] - worst[axis]));
        (self.next, self.floor) = (next, floor);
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
