//! `runs.csv`, `summary.csv` and `tests.csv`.

use std::path::Path;

use crate::base::files::{CsvField, write_csv};
use crate::error::Result;
use crate::study::folder::Results;
use crate::study::statistics::{Indicator, Summary, Test};

pub const FILES: [&str; 3] = ["runs.csv", "summary.csv", "tests.csv"];

/// Of the times, only `seconds` is here, so that the other columns repeat exactly.
#[rustfmt::skip]
const RUNS: [&str; 16] = [
    "p", "user", "algorithm", "run", "success", "generations", "questions", "seconds", "brsd",
    "best_value", "best_sites", "choquet_from", "dropped", "confidence", "reference", "revision",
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
    let reference = |p| CsvField::value(results.manifest.reference(p));
    let runs = results.records.iter().map(|run| {
        vec![
            CsvField::value(run.cell.p),
            CsvField::text(&run.cell.user),
            CsvField::value(run.cell.algorithm),
            CsvField::value(run.run),
            CsvField::value(run.success),
            CsvField::value(run.generations),
            CsvField::value(run.questions),
            CsvField::value(run.seconds),
            CsvField::value(run.brsd),
            CsvField::value(run.best_value),
            CsvField::text(&run.best_sites.join(";")),
            CsvField::optional(run.choquet_from),
            CsvField::value(run.dropped),
            CsvField::optional(run.confidence),
            reference(run.cell.p),
            CsvField::value(run.revision),
        ]
    });
    write_csv(&runs_file, &RUNS, runs)?;

    let cells = summaries.iter().map(|cell| {
        let mut row = vec![
            CsvField::value(cell.p),
            CsvField::text(&cell.user),
            CsvField::value(cell.algorithm),
            CsvField::value(cell.successes),
        ];
        row.extend(cell.measures().map(CsvField::optional));
        row.extend([CsvField::value(cell.runs), reference(cell.p)]);
        row
    });
    write_csv(&summary_file, &SUMMARY, cells)?;

    let pairs = tests.iter().map(|test| {
        let [a, b] = test.cells;
        let measure = if test.measure == Indicator::Brsd { "brsd" } else { "questions" };
        let mut row = vec![CsvField::value(measure), CsvField::value(a.p), CsvField::text(&a.user)];
        row.extend([a.algorithm, b.algorithm].map(CsvField::value));
        row.extend([test.means[0], test.means[1], test.u].map(CsvField::value));
        row.extend([
            CsvField::optional(test.p_value),
            CsvField::value(test.is_significant()),
            reference(a.p),
        ]);
        row
    });
    write_csv(&tests_file, &TESTS, pairs)
}
