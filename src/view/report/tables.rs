//! The paper's tables, in a form that every output renders.

use serde::Serialize;

use crate::base::text::{duration, significant};
use crate::model::algorithm::Algorithm;
use crate::study::design::at_size;
use crate::study::manifest::Manifest;
use crate::study::statistics::{Indicator, Summary, Test};
use crate::study::user;

const STATISTICS: [&str; 8] = ["#SR", "M#G", "S#G", "A#P", "S#P", "MT", "ST", "A_BRSD"];
pub const LEGEND: &str = "#SR: successful runs. M#G, S#G: mean and standard deviation of their \
    generations. A#P, S#P: of their questions. MT, ST: of their time. A_BRSD: mean relative gap to \
    the optimum of the runs that failed.";

#[derive(Clone, Default, Serialize)]
pub struct Entry {
    pub text: String,
    /// The published figure, or the two means of a test.
    pub aside: String,
    /// The best of its row, or a significant test.
    pub bold: bool,
}

#[derive(Serialize)]
pub struct Row {
    pub label: String,
    pub entries: Vec<Entry>,
}

/// One user's part of a table.
#[derive(Serialize)]
pub struct Block {
    pub user: String,
    pub columns: Vec<String>,
    pub rows: Vec<Row>,
}

#[derive(Serialize)]
pub struct ResultTable {
    pub title: String,
    pub blocks: Vec<Block>,
}

/// The kind of user that a table or a plot gathers: a name for files, and one for people.
pub fn group(user: &str) -> (&'static str, &'static str) {
    match (user::order(user).0, user::family_and_number(user)) {
        (_, Some((0, _))) => ("sum-users", "Weighted-sum users (sum)"),
        (_, Some(_)) => ("max-users", "Weighted-maximum users (max)"),
        (0..6, _) => ("n-users", "Weighted-sum users (N)"),
        (6..12, _) => ("d-users", "Max-deviation users (D)"),
        _ if user::has_noisy_name(user) => ("noisy-users", "Noisy users"),
        _ => ("own-users", "Your own users"),
    }
}

/// A table for each p and kind of user, and in it a block for each user.
pub fn gather<T>(
    items: &[T],
    manifest: &Manifest,
    key: impl Fn(&T) -> (usize, &str),
    block: impl Fn(&[T]) -> Block,
) -> Vec<ResultTable> {
    let heading = |item: &T| (key(item).0, group(key(item).1).1);
    let table = |items: &[T]| {
        let (p, group) = heading(&items[0]);
        let caveat = if manifest.is_best_known(p) { ", against best-known values" } else { "" };
        let blocks = items.chunk_by(|a, b| key(a) == key(b)).map(&block).collect();
        ResultTable { title: format!("{group}{}{caveat}", at_size(p)), blocks }
    };
    items.chunk_by(|a, b| heading(a) == heading(b)).map(table).collect()
}

/// A statistic's score, of which less is better, and its text.
fn statistic(cell: &Summary, index: usize) -> Option<(f64, String)> {
    let Some(measure) = index.checked_sub(1) else {
        return Some((
            -(cell.successes as f64) / cell.runs as f64,
            format!("{}/{}", cell.successes, cell.runs),
        ));
    };
    let value = cell.measures()[measure]?;
    let text = match STATISTICS[index] {
        "MT" | "ST" => duration(value),
        "A_BRSD" => significant(value, 3),
        _ => format!("{value:.2}"),
    };
    Some((value, text))
}

pub fn results(summaries: &[Summary], manifest: &Manifest) -> Vec<ResultTable> {
    let published =
        if manifest.instance.problem.is_none() { Summary::published() } else { Vec::new() };
    let block = |cells: &[Summary]| {
        let row = |index: usize| {
            let scores = || cells.iter().filter_map(|cell| statistic(cell, index));
            let best = scores().map(|score| score.0).reduce(f64::min)?;
            // Where no run succeeds, the gap alone ranks.
            let is_blank = index == 0 && best == 0.0;
            let is_ranked =
                !STATISTICS[index].starts_with('S') && scores().count() > 1 && !is_blank;
            let entry = |cell: &Summary| {
                let theirs = published
                    .iter()
                    .find(|o| (o.p, &o.user, o.algorithm) == (cell.p, &cell.user, cell.algorithm));
                let aside = theirs
                    .and_then(|theirs| statistic(theirs, index))
                    .map(|found| found.1)
                    .unwrap_or_default();
                let (score, text) = statistic(cell, index).unwrap_or((f64::NAN, "–".into()));
                Entry { text, aside, bold: is_ranked && score == best }
            };
            Some(Row {
                label: STATISTICS[index].into(),
                entries: cells.iter().map(entry).collect(),
            })
        };
        let columns = cells.iter().map(|cell| cell.algorithm.to_string()).collect();
        Block {
            user: cells[0].user.clone(),
            columns,
            rows: (0..STATISTICS.len()).filter_map(row).collect(),
        }
    };
    gather(summaries, manifest, |cell| (cell.p, &cell.user), block)
}

pub fn tests(tests: &[Test], measure: Indicator, manifest: &Manifest) -> Vec<ResultTable> {
    let block = |tests: &[&Test]| {
        let side = |side: usize| {
            let mut algorithms: Vec<Algorithm> =
                tests.iter().map(|test| test.cells[side].algorithm).collect();
            algorithms.sort();
            algorithms.dedup();
            algorithms
        };
        let columns = side(1);
        let entry = |pair: [Algorithm; 2]| {
            let test = tests.iter().find(|test| test.cells.map(|cell| cell.algorithm) == pair)?;
            let Some(p) = test.p_value else {
                return Some(Entry { text: "tied".into(), ..Entry::default() });
            };
            let text = if p < 1e-4 { format!("{p:.1e}") } else { format!("{p:.4}") };
            let [a, b] = test.means.map(|mean| significant(mean, 3));
            let bold = test.is_significant();
            Some(Entry {
                text: text + if bold { "*" } else { "" },
                aside: format!("{a} vs {b}"),
                bold,
            })
        };
        let row = |first: Algorithm| Row {
            label: first.to_string(),
            entries: columns
                .iter()
                .map(|&second| entry([first, second]).unwrap_or_default())
                .collect(),
        };
        let user = tests[0].cells[0].user.clone();
        let rows = side(0).into_iter().map(row).collect();
        Block { user, columns: columns.iter().map(Algorithm::to_string).collect(), rows }
    };
    let family: Vec<&Test> = tests.iter().filter(|test| test.measure == measure).collect();
    gather(&family, manifest, |test| (test.cells[0].p, &test.cells[0].user), block)
}
