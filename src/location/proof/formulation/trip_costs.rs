//! What each point pays for the length of its trip.

use wide::f32x16;

use crate::base::lanes::LANES;

/// What each point pays on one side of a radius.
#[derive(Clone)]
pub struct Step {
    pub radius: f32,
    pub costs: Vec<f64>,
}

impl Step {
    #[inline(always)]
    fn part_reached(&self, length: f32) -> f64 {
        f64::from(length.min(self.radius)) / f64::from(self.radius)
    }
}

/// For each point a function of the length that starts at 0, and never falls. So a point's nearest
/// site is its cheapest. Points are in the order of a column, and the padding pays nothing.
#[derive(Clone, Default)]
pub struct TripCosts {
    /// The coefficients of a polynomial. Each is empty if it is 0 for all.
    linear: Vec<f64>,
    square: Vec<f64>,
    /// Where that is least. Shorter trips count as this long, which can only lower their cost.
    vertices: Vec<f64>,
    /// Paid beyond their radii.
    pub steps: Vec<Step>,
    /// The same, but a shorter trip pays its share of the radius.
    pub ramps: Vec<Step>,
}

fn add_to(sums: &mut Vec<f64>, terms: &[f64]) {
    sums.resize(terms.len(), 0.0);
    for (sum, term) in sums.iter_mut().zip(terms) {
        *sum += term;
    }
}

impl TripCosts {
    pub fn add_linear(&mut self, coefficients: &[f64]) {
        add_to(&mut self.linear, coefficients);
    }

    pub fn add_square(&mut self, coefficients: &[f64]) {
        add_to(&mut self.square, coefficients);
    }

    /// Finds the vertices. Returns the sum of the polynomials there, which the costs leave out.
    pub fn make_rising(&mut self) -> f64 {
        let mut least = 0.0;
        for (&square, &linear) in self.square.iter().zip(&self.linear) {
            let vertex = if linear < 0.0 { -linear / (2.0 * square) } else { 0.0 };
            self.vertices.push(vertex);
            least += vertex * (square * vertex + linear);
        }
        least
    }

    pub fn is_empty(&self) -> bool {
        !self.has_slopes() && self.steps.is_empty()
    }

    /// Whether there is more than steps.
    pub fn has_slopes(&self) -> bool {
        !self.linear.is_empty() || !self.ramps.is_empty()
    }

    #[inline(always)]
    fn polynomial(&self, point: usize, length: f32) -> f64 {
        let length = f64::from(length);
        let Some(&linear) = self.linear.get(point) else { return 0.0 };
        let Some(&square) = self.square.get(point) else { return linear * length };
        let vertex = self.vertices[point];
        let length = length.max(vertex);
        ((length - vertex) * (square * (length + vertex) + linear)).max(0.0)
    }

    /// Without the steps.
    #[inline(always)]
    pub fn smooth_part(&self, point: usize, length: f32) -> f64 {
        let mut cost = self.polynomial(point, length);
        for ramp in &self.ramps {
            cost += ramp.costs[point] * ramp.part_reached(length);
        }
        cost
    }

    #[inline(always)]
    pub fn at(&self, point: usize, length: f32) -> f64 {
        let mut cost = self.smooth_part(point, length);
        for step in &self.steps {
            cost += if length > step.radius { step.costs[point] } else { 0.0 };
        }
        cost
    }

    /// The costs of a block's trips times `factor`, each rounded down.
    #[inline(always)]
    pub fn of_block(&self, block: usize, lengths: f32x16, factor: f64) -> f32x16 {
        let lengths = lengths.to_array();
        let first = block * LANES;
        let mut costs = [0.0; LANES];
        if !self.square.is_empty() {
            costs = std::array::from_fn(|lane| self.polynomial(first + lane, lengths[lane]));
        } else if let Some(linear) = self.linear.get(first..first + LANES) {
            costs = std::array::from_fn(|lane| linear[lane] * f64::from(lengths[lane]));
        }
        for step in &self.steps {
            let paid = &step.costs[first..first + LANES];
            for lane in 0..LANES {
                costs[lane] += if lengths[lane] > step.radius { paid[lane] } else { 0.0 };
            }
        }
        for ramp in &self.ramps {
            let paid = &ramp.costs[first..first + LANES];
            for lane in 0..LANES {
                costs[lane] += paid[lane] * ramp.part_reached(lengths[lane]);
            }
        }
        let lowered = factor * (1.0 - f64::from(f32::EPSILON) / 2.0);
        f32x16::from_array(costs.map(|cost| (cost * lowered) as f32))
    }
}
