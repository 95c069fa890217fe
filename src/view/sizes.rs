//! What the terminal and the page both say of the best plans of each size.

use super::verdict::brief_verdict;
use super::wording::change;
use crate::location::instance::Instance;
use crate::location::solve::each_size::EachSize;

/// The objective with the greatest weight; of several, the first.
pub fn leading(weights: &[f64]) -> usize {
    (0..weights.len()).fold(0, |lead, k| if weights[k] > weights[lead] { k } else { lead })
}

pub struct SizeRow {
    pub p: usize,
    pub amounts: Vec<f64>,
    /// In the leading objective, since the row before. The first row has none.
    pub gain: String,
    pub verdict: String,
}

/// `shown` turns a plan's objectives into the amounts to show.
pub fn rows(
    instance: &Instance,
    each: &EachSize,
    leading: usize,
    shown: impl Fn(&[f64]) -> Vec<f64>,
) -> Vec<SizeRow> {
    let better = instance.criteria().objectives()[leading].better;
    let mut rows = Vec::<SizeRow>::new();
    for solved in &each.plans {
        let amounts = shown(&solved.plan.objectives);
        let gain = rows.last().map(|last| change(better, last.amounts[leading], amounts[leading]));
        let gain = gain.unwrap_or_default();
        rows.push(SizeRow {
            p: solved.plan.sites.len(),
            amounts,
            gain,
            verdict: brief_verdict(solved),
        });
    }
    rows
}

/// The sites that over half of the plans choose, each with the number of those.
pub fn sites_in_most(each: &EachSize) -> Vec<(u32, usize)> {
    each.site_counts().into_iter().filter(|&(_, count)| 2 * count > each.plans.len()).collect()
}
