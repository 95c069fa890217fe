//! Objectives as bars: each on its range, so that a longer bar is always better.

use minijinja::{Value, context};

use crate::guided::candidates::Candidates;
use crate::model::Plan;
use crate::model::Scale;
use crate::model::legend::Legend;
use crate::view::wording::{Contrast, contrasts};

/// Each objective's worst and best over the known plans and these, as pages show amounts.
pub fn ranges(legend: &Legend, known: Option<&Candidates>, plans: &[Plan]) -> [Vec<f64>; 2] {
    let mut scale = Scale::EMPTY;
    for point in known.iter().flat_map(|own| &own.points) {
        scale.include(&point.costs);
    }
    for plan in plans.iter() {
        scale.include(&legend.turned(&plan.objectives));
    }
    [scale.worst, scale.best].map(|costs| legend.shown(&legend.amounts(&costs)))
}

/// A row for each objective, with a bar for each plan. `names` are the plans'.
pub fn rows(legend: &Legend, known: Option<&Candidates>, plans: &[Plan], names: &[&str]) -> Value {
    let [worst, best] = ranges(legend, known, plans);
    let amounts = Vec::from_iter(plans.iter().map(|plan| legend.shown(&plan.objectives)));
    let [worst_text, best_text] = [&worst, &best].map(|ends| legend.formatted(ends, 3));
    let labelled = contrasts(legend, &amounts, names).into_iter().zip(legend.shown_labels());
    let row = |(k, (contrast, label)): (usize, (Contrast, String))| {
        let bar = |(place, name): (usize, &&str)| {
            let share = (amounts[place][k] - worst[k]) / (best[k] - worst[k]);
            context! {
                name,
                amount => contrast.amounts[place],
                length => if share.is_finite() { (1000.0 * share.abs()).round() / 10.0 } else { 100.0 },
                is_best => contrast.best.contains(&place),
            }
        };
        context! {
            label,
            bars => Value::from_iter(names.iter().enumerate().map(bar)),
            difference => contrast.difference,
            worst => worst_text[k],
            best => best_text[k],
        }
    };
    labelled.enumerate().map(row).collect()
}
