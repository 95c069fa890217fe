//! `solve --each-p`, as text and JSON.

use serde_json::{Value, json};

use super::output::columns;
use crate::base::text::printable;
use crate::error::{Result, refuse};
use crate::view::{sizes, wording};
use crate::{EachSize, Instance, Solved};

/// The plan of this size, or else the largest.
pub fn picked(each: &EachSize, size: Option<usize>) -> Result<&Solved> {
    let is_meant = |solved: &&Solved| size.is_none_or(|size| solved.plan.sites.len() == size);
    let Some(solved) = each.plans.iter().rfind(is_meant) else {
        refuse!(
            NoPlan,
            "⟨pick⟩ names a size without a plan. {}",
            wording::sizes_left_out(each).join(" ")
        );
    };
    Ok(solved)
}

/// `entry` gives the JSON of one plan.
pub fn add_json(
    result: &mut Value,
    instance: &Instance,
    each: &EachSize,
    entry: impl Fn(&Solved) -> Value,
) {
    let sized = |solved: &Solved| {
        let mut entry = entry(solved);
        entry["p"] = solved.plan.sites.len().into();
        entry
    };
    let site_count = |(site, plans): (u32, usize)| json!({"id": instance.site_ids()[site as usize], "plans": plans});
    result["plans"] = each.plans.iter().map(sized).collect();
    result["infeasible"] = json!(each.infeasible);
    result["unsolved"] = json!(each.unsolved);
    result["site_counts"] = each.site_counts().into_iter().map(site_count).collect();
}

pub fn text(instance: &Instance, each: &EachSize, weights: &[f64]) -> String {
    let legend = instance.legend();
    let leading = sizes::leading(weights);
    let mut header = vec!["p".to_string()];
    header.extend(legend.each(|own| &own.label));
    header.extend([format!("Change in {}", legend.0[leading].name), "Bound".into()]);
    let mut table = vec![header];
    for row in sizes::rows(instance, each, leading, <[f64]>::to_vec) {
        let mut cells = vec![row.p.to_string()];
        cells.extend(legend.formatted(&row.amounts, 7));
        cells.extend([row.gain, row.verdict]);
        table.push(cells);
    }
    let mut paragraphs = vec![columns(&table, 0)];
    paragraphs.extend(wording::sizes_left_out(each));
    paragraphs.push(printable(&sizes::sites_in_most(instance, each)));
    paragraphs.join("\n\n")
}
