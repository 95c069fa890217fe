//! Every solve is checked by its primal and dual certificates.

use super::*;
use crate::base::random::Random;
use crate::preference::lp::rows::Rows;

/// A row's entries and its share.
type Row = (Vec<f64>, f64);

fn pack(rows: &[Row], columns: usize) -> Rows {
    let lanes = |block: &[Row], pick: &dyn Fn(&Row) -> f64| {
        f64x8::from_array(std::array::from_fn(|lane| block.get(lane).map_or(0.0, pick)))
    };
    Rows {
        cells: rows
            .chunks(8)
            .flat_map(|b| (0..columns).map(move |c| lanes(b, &|row| row.0[c])))
            .collect(),
        shares: rows.chunks(8).map(|block| lanes(block, &|row| row.1)).collect(),
    }
}

/// Few levels make ties and degenerate vertices; rows repeat, and some are equalities.
fn game(seed: u64, columns: usize, count: usize, levels: usize) -> Vec<Row> {
    let mut random = Random::new(&[seed]);
    let mut rows: Vec<Row> = Vec::new();
    while rows.len() < count {
        let entries: Vec<f64> = (0..columns)
            .map(|_| random.below(2 * levels + 1) as f64 / levels as f64 - 1.0)
            .collect();
        match random.below(24) {
            0 if !rows.is_empty() => {
                rows.extend([(entries.iter().map(|x| -x).collect(), 0.0), (entries, 0.0)]);
            }
            1..=3 if !rows.is_empty() => rows.push(rows[random.below(rows.len())].clone()),
            _ => rows.push((entries, 1.0)),
        }
    }
    rows
}

/// The first `answers` rows are the answers, and the others the rivals.
fn assert_certified(tableau: &Tableau, status: Status, rows: &[Row], answers: usize) {
    let columns = tableau.columns;
    assert_ne!(status, Status::NumericalTrouble);
    if let Status::Optimal(epsilon) = status {
        let mut buffer = vec![0.0; columns];
        let mix = tableau.mix(&mut buffer);
        assert!((mix.iter().sum::<f64>() - 1.0).abs() < 1e-12 && mix.iter().all(|&x| x >= 0.0));
        for (entries, share) in rows {
            let reached: f64 = entries.iter().zip(mix).map(|(a, b)| a * b).sum();
            assert!(reached >= share * epsilon - 1e-9, "a row reaches {reached}, not {epsilon}");
        }
    }
    let duals: Vec<(usize, f64)> = tableau
        .binding_rows()
        .map(|(id, weight)| (id.as_rival().map_or(id.index(), |rival| answers + rival), weight))
        .collect();
    let shares: f64 = duals.iter().map(|&(row, weight)| weight * rows[row].1).sum();
    for column in 0..columns {
        let gain: f64 = duals.iter().map(|&(row, weight)| weight * rows[row].0[column]).sum();
        assert!(gain <= shares * status.epsilon() + 1e-8, "column {column} beats {status:?}");
    }
    assert!(!duals.is_empty());
}

#[test]
fn cold_warm_and_cut_off_solves_carry_certificates() {
    for seed in 0..1500 {
        let random = &mut Random::new(&[seed, 1]);
        let columns = [2, 5, 9, 25, 49, 100][random.below(6)];
        let rows = game(seed, columns, 1 + random.below(89), [1, 2, 1000][random.below(3)]);
        let split = rows.len() / 2;
        let (answers, rivals) = (&pack(&rows[..split], columns), &pack(&rows[split..], columns));
        let mut tableau = Tableau::default();
        let [cold, warm, cut_off] =
            [(false, -SHIFT), (true, -SHIFT), (false, 1e-7)].map(|(is_warm, cutoff)| {
                tableau.reset(columns);
                if is_warm {
                    tableau.solve(
                        Game { answers, rivals: &Rows::default(), likely: &[] },
                        -SHIFT,
                        &mut 0,
                    );
                    tableau.unsatisfiable = None;
                }
                // Any rows may be called likely.
                let all =
                    (0..split).map(RowId::answer).chain((0..rows.len() - split).map(RowId::rival));
                let likely: Vec<RowId> = all.filter(|_| random.chance(0.125)).collect();
                let status =
                    tableau.solve(Game { answers, rivals, likely: &likely }, cutoff, &mut 0);
                assert_certified(&tableau, status, &rows, split);
                status.epsilon()
            });
        assert!((cold - warm).abs() < 1e-9, "seed {seed}");
        assert_eq!(cold > 1e-7, cut_off > 1e-7, "seed {seed}");
    }
}
