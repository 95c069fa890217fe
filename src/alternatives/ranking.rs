//! The rows of a table in the order of known weights.

use super::{Alternatives, Rows};
use crate::base::sorting::StableSort;
use crate::error::Result;
use crate::model::weights::check_weights;

/// Values are tied when they differ by less than this share of their terms, as rounding makes them.
const ROUNDING: f64 = 1e-12;

/// How [`rank`] works.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RankSettings {
    /// Whether the weights apply to natural units; criteria where more is better are subtracted.
    pub raw: bool,
}

/// A row of [`Alternatives`], with its place among them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RankedRow {
    /// From 1. Rows of one value share a rank, and the next after two firsts is 3.
    pub rank: usize,
    /// Its id in the table.
    pub id: String,
    /// Its amounts, in the order of [`Alternatives::criteria`].
    pub objectives: Vec<f64>,
    /// The weighted sum. The least is the best.
    pub value: f64,
    pub(crate) index: usize,
}

struct Scored {
    index: usize,
    value: f64,
    /// The sum of its terms' sizes, which bounds the rounding of `value`.
    size: f64,
    /// With equal weights on the scaled criteria, by which a dominated row loses a tie.
    even_value: f64,
}

/// Every row, best first, for `weights` on the criteria, each scaled from 0 (its best in the table)
/// to 1 (its worst). Of rows with one value, none comes before one that dominates it.
///
/// ```
/// use nemoloc::Alternatives;
/// use nemoloc::ndarray::array;
///
/// let [ids, criteria] = [["van", "truck"], ["price", "load"]].map(|names| names.map(String::from));
/// let amounts = array![[30.0, 1.2], [55.0, 3.5]];
/// let offers = Alternatives::new(&ids, &criteria, &criteria[1..], amounts.view())?;
/// let ranking = nemoloc::rank(&offers, &[1.0, 3.0], &Default::default())?;
/// assert_eq!((ranking[0].id.as_str(), ranking[0].value), ("truck", 1.0));
/// # Ok::<(), nemoloc::Error>(())
/// ```
pub fn rank(
    alternatives: &Alternatives,
    weights: &[f64],
    settings: &RankSettings,
) -> Result<Vec<RankedRow>> {
    check_weights(weights, &alternatives.criteria())?;
    let rows = alternatives.rows();
    let mut scored = score(rows, weights, settings.raw);
    scored.order_by(|a, b| a.value.total_cmp(&b.value));

    let mut ranking = Vec::with_capacity(scored.len());
    let are_tied = |a: &Scored, b: &Scored| b.value - a.value <= ROUNDING * a.size.max(b.size);
    for tied in scored.chunk_by_mut(are_tied) {
        let rank = ranking.len() + 1;
        let value = tied[0].value;
        tied.sort_unstable_by(|a, b| {
            a.even_value.total_cmp(&b.even_value).then(a.index.cmp(&b.index))
        });
        ranking.extend(tied.iter().map(|&Scored { index, .. }| RankedRow {
            rank,
            id: rows.ids[index].clone(),
            objectives: rows.amounts.row(index).to_vec(),
            value,
            index,
        }));
    }
    Ok(ranking)
}

fn score(rows: &Rows, weights: &[f64], raw: bool) -> Vec<Scored> {
    let blank = |index| Scored { index, value: 0.0, size: 0.0, even_value: 0.0 };
    let mut scored = Vec::from_iter((0..rows.ids.len()).map(blank));
    let criteria = rows.legend.0.iter().zip(rows.amounts.columns()).zip(weights);
    for ((caption, amounts), weight) in criteria {
        let costs = amounts.mapv(|amount| caption.better.cost(amount));
        let best = costs.iter().copied().fold(f64::INFINITY, f64::min);
        let worst = costs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        for (row, &cost) in scored.iter_mut().zip(&costs) {
            let level = if worst > best { (cost - best) / (worst - best) } else { 0.0 };
            let term = weight * if raw { cost } else { level };
            row.value += term;
            row.size += term.abs();
            row.even_value += level;
        }
    }
    scored
}
