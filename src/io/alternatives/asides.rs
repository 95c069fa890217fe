//! Rows of a table that are no alternatives: its weights, its directions, and its summaries.

use super::direction;
use crate::io::headers::words;
use crate::io::listing::totals::{TotalLabel, sums_rows_above};
use crate::io::signs::{is_amount, rough_amount};
use crate::io::table::Row;
use crate::model::End;

#[rustfmt::skip]
const WEIGHT_WORDS: [&str; 19] = [
    "weight", "weights", "weighting", "weightings", "weightage", "wt", "wts", "wj", "importance",
    "priority", "gewicht", "gewichte", "gewichtung", "poids", "peso", "pesos", "bobot", "waga", "вес",
];
#[rustfmt::skip]
const DIRECTION_WORDS: [&str; 17] = [
    "type", "types", "direction", "directions", "impact", "impacts", "sign", "sense", "goal",
    "objective", "optimization", "optimisation", "min", "max", "benefit", "cost", "beneficial",
];
#[rustfmt::skip]
const STATISTIC_WORDS: [&str; 15] = [
    "average", "avg", "mean", "median", "min", "minimum", "max", "maximum", "best", "worst", "ideal",
    "nadir", "mittelwert", "moyenne", "promedio",
];
/// What may stand beside any of those.
const FILLER_WORDS: [&str; 9] = [
    "criteria",
    "criterion",
    "of",
    "the",
    "value",
    "values",
    "relative",
    "normalized",
    "normalised",
];
/// Weights that were rounded miss their sum by up to this share, and means their value.
const ROUNDING: f64 = 0.015;

pub enum Aside {
    Weights,
    Directions(Vec<End>),
    /// Its label suggests that it sums up the others, which its numbers must bear out.
    Summary,
}

impl Aside {
    /// `labels` are the columns that tell the rows apart.
    pub fn of(row: &Row, criteria: &[usize], labels: &[usize]) -> Option<Self> {
        let cells = || criteria.iter().map(|&column| row.cell(column));
        let texts = || {
            labels.iter().map(|&at| row.cell(at)).filter(|own| !own.is_empty() && !is_amount(own))
        };
        let is_unlabelled = !labels.is_empty() && labels.iter().all(|&at| row.cell(at).is_empty());
        // Most rows are spared the splitting into words.
        let may_be_label = |text: &&str| !text.bytes().any(|byte| byte.is_ascii_digit());
        let is_labelled =
            |wanted: &[&str]| texts().filter(may_be_label).any(|own| says(own, wanted));
        let is_for_directions =
            || is_labelled(&DIRECTION_WORDS) || is_unlabelled && cells().any(|own| own == "-1");
        if let Some(ends) = direction::of_cells(cells(), is_for_directions) {
            return Some(Self::Directions(ends));
        }
        let may_be_weights = is_unlabelled || is_labelled(&["w"]);
        if is_labelled(&WEIGHT_WORDS) || may_be_weights && sums_to_a_whole(cells()) {
            return Some(Self::Weights);
        }
        let mentions_total = texts().any(|text| TotalLabel::of(text) != TotalLabel::Other);
        (is_unlabelled || mentions_total || is_labelled(&STATISTIC_WORDS)).then_some(Self::Summary)
    }
}

/// Whether the label has one of these words, and nothing else that matters.
fn says(label: &str, wanted: &[&str]) -> bool {
    let mut own = words(label).filter(|word| !FILLER_WORDS.contains(&word.as_str())).peekable();
    own.peek().is_some() && own.all(|word| wanted.contains(&word.as_str()))
}

pub fn is_for_weights(label: &str) -> bool {
    says(label, &WEIGHT_WORDS) || label.eq_ignore_ascii_case("w")
}

/// To 1, or to 100 per cent.
pub fn sums_to_a_whole<'a>(cells: impl Iterator<Item = &'a str>) -> bool {
    let sum: f64 = cells.filter_map(rough_amount).sum();
    [1.0, 100.0].iter().any(|whole| (sum / whole - 1.0).abs() <= ROUNDING)
}

/// Whether `own` has a statistic of each criterion's `amounts`, where it has anything. `above` rows
/// of those stand above it. A row that says it is a total need add up only one criterion.
pub fn sums_up(own: &[Option<f64>], amounts: &[Vec<f64>], above: usize, says_total: bool) -> bool {
    let filled = || own.iter().zip(amounts).filter_map(|(own, all)| Some(((*own)?, &all[..])));
    let is_near = |a: f64, b: f64| (a - b).abs() <= ROUNDING * b.abs();
    let is_sum = |(own, all): (f64, &[f64])| {
        is_near(own, all.iter().sum()) || sums_rows_above(own, &all[..above])
    };
    let is_mean = |(own, all): (f64, &[f64])| {
        let mean = all.iter().sum::<f64>() / all.len() as f64;
        is_near(own, mean) || own == mean.round()
    };
    let is_median = |(own, all): (f64, &[f64])| {
        let beyond = |side: f64| all.iter().filter(|&&other| (other - own) * side > 0.0).count();
        2 * beyond(1.0).max(beyond(-1.0)) <= all.len()
    };
    let is_extreme = |(own, all): (f64, &[f64])| {
        [f64::min, f64::max].into_iter().any(|end| all.iter().copied().reduce(end) == Some(own))
    };
    amounts.first().is_some_and(|all| all.len() > 1)
        && (says_total && filled().any(is_sum)
            || filled().all(is_sum)
            || filled().all(is_mean)
            || filled().all(is_median)
            || filled().all(is_extreme))
}
