//! The dual simplex of [`super::subproblem`], a number at a time: the plain twin of both fast forms.

use super::subproblem::{Basis, SHIFT, Solution, Stop, Subproblem, weights_at};
use super::vector::{
    Floats, INDEX_MASK, PIVOT_TOLERANCE, RATIO_TOLERANCE, least_nonnegative, most_negative,
};

fn key(number: f32, index: usize) -> u32 {
    number.to_bits() & !INDEX_MASK | index as u32
}

/// A row's cells, and then its value.
fn first_row<const N: usize>(problem: &Subproblem<N>, weights: &[f32; N], row: usize) -> Vec<f32> {
    let cost = |k: usize| problem.rows.better[k].as_array()[row];
    let gap = |k: usize| problem.rows.gaps[k].as_array()[row];
    let ratio = |a: usize, b: usize| weights[a] * weights[b].recip();
    let change = |first: usize, second: usize| {
        if first == second {
            return gap(first);
        }
        let i = first.min(second);
        let j = first.max(second);
        let weight_i = ratio(i, j).max(1.0);
        let weight_j = ratio(j, i).max(1.0);
        let lead = cost(i) * weight_i - cost(j) * weight_j;
        let gap_i = gap(i) * weight_i;
        let gap_j = gap(j) * weight_j;
        let lesser = (gap_i + lead.max(0.0)).min(gap_j + (-lead).max(0.0));
        if first < second {
            lesser
        } else {
            (gap_i + gap_j - lesser) * ratio(i, j).min(ratio(j, i))
        }
    };
    let share = problem.rows.share.as_array()[row];
    let cells = (0..N * N).map(|column| change(column / N, column % N) + share * SHIFT);
    cells.chain([-share]).collect()
}

/// The rows, the surrogate and the objective.
fn first_tableau<const N: usize>(problem: &Subproblem<N>, weights: &[f32; N]) -> Vec<Vec<f32>> {
    let rows = (0..Subproblem::<N>::ROWS).map(|row| first_row(problem, weights, row));
    let mut tableau = Vec::from_iter(rows);
    let mut surrogate = vec![0.0; N * N + 1];
    for (row, multiplier) in tableau.iter().zip(problem.multipliers.to_array()) {
        for (sum, cell) in surrogate.iter_mut().zip(row) {
            *sum += cell * multiplier;
        }
    }
    tableau.push(surrogate);
    tableau.push([vec![1.0; N * N], vec![0.0]].concat());
    tableau
}

fn exchange(tableau: &mut [Vec<f32>], row: usize, position: usize) {
    let mut entries = tableau[row].clone();
    let inverse = entries[position].recip();
    entries[position] -= 1.0;
    for (index, cells) in tableau.iter_mut().enumerate() {
        let factor = (cells[position] + f32::from(index == row)) * inverse;
        for (cell, entry) in cells.iter_mut().zip(&entries) {
            *cell -= factor * entry;
        }
    }
}

pub fn solve<const N: usize>(problem: &Subproblem<N>) -> Solution<N> {
    let surrogate = Subproblem::<N>::SURROGATE;
    let objective = surrogate + 1;
    let value = N * N;
    let weights = problem.logs.map(|log| weights_at(Floats::splat(log)).as_array()[0]);
    let mut tableau = first_tableau(problem, &weights);
    let mut basis = Basis::OF_SLACKS;
    let mut pivots = 0;
    let leaving_key = loop {
        let row_key = |row: usize| key(tableau[row][value], row);
        let mut leaving_key = (0..objective).map(row_key).max().unwrap();
        if pivots == 0 && most_negative(row_key(surrogate)).is_some() {
            leaving_key = row_key(surrogate);
        }
        let may_go_on =
            tableau[objective][value] < problem.ceiling && pivots < Subproblem::<N>::MOST_PIVOTS;
        let Some(row) = most_negative(leaving_key).filter(|_| may_go_on) else { break leaving_key };
        let ratio_key = |position: usize| {
            key(
                tableau[objective][position].max(RATIO_TOLERANCE) / tableau[row][position],
                position,
            )
        };
        let sound = (0..value).filter(|&position| tableau[row][position] > PIVOT_TOLERANCE);
        let entering = sound.map(ratio_key).min().and_then(least_nonnegative);
        let Some(position) = entering else { break leaving_key };
        exchange(&mut tableau, row, position);
        basis.exchange(row, position);
        pivots += 1;
    };
    let stop = Stop {
        basis: &basis,
        values: tableau[..objective].iter().map(|row| row[value]),
        reduced_costs: tableau[objective][..value].iter().copied(),
        total: tableau[objective][value],
        leaving_key,
        pivots,
        weights,
    };
    let mut solution = Solution::default();
    solution.set(stop, problem.ceiling);
    solution
}
