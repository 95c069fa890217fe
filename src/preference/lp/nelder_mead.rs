//! Nelder-Mead over the logarithms of the scaling weights, without allocation.

use std::ops::ControlFlow;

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

/// Maximises until `evaluate` breaks. `evaluate` also gets a floor: at or below it, any upper
/// bound leads to the same step as the true value, which lets an LP stop early.
pub fn maximise<const N: usize, T>(
    vertices: [LogWeights<N>; N],
    mut evaluate: impl FnMut(&LogWeights<N>, f64) -> ControlFlow<T, f64>,
) -> ControlFlow<T, std::convert::Infallible> {
    let mut simplex = vertices.map(|vertex| (0.0, vertex));
    for (value, vertex) in &mut simplex {
        *value = evaluate(vertex, f64::NEG_INFINITY)?;
    }
    loop {
        simplex.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (best, (worst_value, worst)) = (simplex[0], simplex[N - 1]);
        let centre: [f64; N] = std::array::from_fn(|axis| {
            simplex[..N - 1].iter().map(|(_, vertex)| vertex[axis]).sum::<f64>() / (N - 1) as f64
        });
        let mut probe = |reach: f64, floor: f64| {
            let point =
                std::array::from_fn(|axis| centre[axis] + reach * (centre[axis] - worst[axis]));
            evaluate(&point, floor).map_continue(|value| (value, point))
        };
        let reflected = probe(1.0, worst_value)?;
        if reflected.0 > best.0 {
            let expanded = probe(2.0, reflected.0)?;
            simplex[N - 1] = if expanded.0 > reflected.0 { expanded } else { reflected };
            continue;
        }
        if reflected.0 > simplex[N - 2].0 {
            simplex[N - 1] = reflected;
            continue;
        }
        let (reach, floor) =
            if reflected.0 > worst_value { (0.5, reflected.0) } else { (-0.5, worst_value) };
        let contracted = probe(reach, floor)?;
        if contracted.0 > floor {
            simplex[N - 1] = contracted;
            continue;
        }
        for (value, vertex) in &mut simplex[1..] {
            *vertex = std::array::from_fn(|axis| (vertex[axis] + best.1[axis]) / 2.0);
            *value = evaluate(vertex, f64::NEG_INFINITY)?;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_climbs_a_ridge_and_floors_change_no_step() {
        let path = |use_floor: bool| {
            let mut visited = Vec::new();
            let _ = maximise(first_simplex(&[0.0; 3], PLAIN_STEP), |point, floor| {
                visited.push(*point);
                let value = -(point[0] - 2.0).abs() - 3.0 * (point[1] + point[0]).abs();
                if visited.len() == 200 {
                    return ControlFlow::Break(());
                }
                ControlFlow::Continue(if use_floor { value.max(floor) } else { value })
            });
            visited
        };
        assert_eq!(path(true), path(false));
        let [x, y, fixed] = path(false)[199];
        assert!((x - 2.0).abs() < 1e-3 && (y + 2.0).abs() < 1e-3 && fixed == 0.0);
    }
}
