//! `runs.csv`, `summary.csv` and `tests.csv`.

use std::path::Path;

use crate::error::Result;
use crate::files::{Cell, write_csv};
use crate::study::folder::Results;
use crate::study::statistics::{Measure, Summary, Test};

pub const FILES: [&str; 3] = ["runs.csv", "summary.csv", "tests.csv"];

/// Of the times, only `seconds` is here, so that the other columns repeat exactly.
#[rustfmt::skip]
const RUNS: [&str; 15] = [
    "p", "user", "algorithm", "run", "success", "generations", "questions", "seconds", "brsd",
    "best_value", "best_sites", "choquet_from", "dropped", "confidence", "reference",
];
#[rustfmt::skip]
const SUMMARY: [&str; 13] = [
    "p", "user", "algorithm", "successes", "generations_mean", "generations_sd", "questions_mean",
    "questions_sd", "seconds_mean", "seconds_sd", "brsd_mean", "runs", "reference",
];
#[rustfmt::skip]
const TESTS: [&str; 11] = [
    "measure", "p", "user", "algorithm_a", "algorithm_b", "mean_a", "mean_b", "u", "p_value",
    "significant", "reference",
];

pub fn write(
    folder: &Path,
    results: &Results,
    summaries: &[Summary],
    tests: &[Test],
) -> Result<()> {
    let [runs_file, summary_file, tests_file] = FILES.map(|name| folder.join(name));
    let reference = |p| Cell::value(results.manifest.reference(p));
    let runs = results.records.iter().map(|run| {
        vec![
            Cell::value(run.cell.p),
            Cell::text(&run.cell.user),
            Cell::value(run.cell.algorithm),
            Cell::value(run.run),
            Cell::value(run.success),
            Cell::value(run.generations),
            Cell::value(run.questions),
            Cell::value(run.seconds),
            Cell::value(run.brsd),
            Cell::value(run.best_value),
            Cell::text(&run.best_sites.join(";")),
            Cell::optional(run.choquet_from),
            Cell::value(run.dropped),
            Cell::optional(run.confidence),
            reference(run.cell.p),
        ]
    });
    write_csv(&runs_file, &RUNS, runs)?;

    let cells = summaries.iter().map(|cell| {
        let mut row = vec![
            Cell::value(cell.p),
            Cell::text(&cell.user),
            Cell::value(cell.algorithm),
            Cell::value(cell.successes),
        ];
        row.extend(cell.measures().map(Cell::optional));
        row.extend([Cell::value(cell.runs), reference(cell.p)]);
        row
    });
    write_csv(&summary_file, &SUMMARY, cells)?;

    let pairs = tests.iter().map(|test| {
        let [a, b] = test.cells;
        let measure = if test.measure == Measure::Brsd { "brsd" } else { "questions" };
        let mut row = vec![Cell::value(measure), Cell::value(a.p), Cell::text(&a.user)];
        row.extend([a.algorithm, b.algorithm].map(Cell::value));
        row.extend([test.means[0], test.means[1], test.u].map(Cell::value));
        row.extend([
            Cell::optional(test.p_value),
            Cell::value(test.is_significant()),
            reference(a.p),
        ]);
        row
    });
    write_csv(&tests_file, &TESTS, pairs)
}
