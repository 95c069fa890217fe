//! What the terminal and the page both say of the best plans of each size.

use super::verdict::brief_verdict;
use super::wording::change;
use crate::base::text::counted;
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
            verdict: brief_verdict(instance, solved),
        });
    }
    rows
}

/// The sites that over half of the plans choose, each with the number of those, in a sentence.
pub fn sites_in_most(instance: &Instance, each: &EachSize) -> String {
    let plans = each.plans.len();
    let common = each.site_counts().into_iter().filter(|&(_, count)| 2 * count > plans);
    let named = |(site, count): (u32, usize)| {
        format!("{} ({count})", instance.sites().label(site as usize))
    };
    match Vec::from_iter(common.map(named)).join("; ") {
        none if none.is_empty() => "No new site is in most of these plans.".into(),
        sites => format!("In most of the {}: {sites}.", counted(plans, "plan")),
    }
}
