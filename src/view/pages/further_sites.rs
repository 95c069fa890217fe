//! What further sites would buy: one more beside a plan's own, and the best plans of each size.

use std::time::{Duration, Instant};

use minijinja::{Value, context};

use crate::base::progress::Deadline;
use crate::base::sorting::StableSort;
use crate::location::additions::{Addition, best_additions};
use crate::location::instance::Instance;
use crate::location::solve::each_size::EachSize;
use crate::model::Plan;
use crate::model::legend::Caption;
use crate::view::sizes::{self, SizeRow};
use crate::view::verdict::lowered;
use crate::view::wording::{change, sizes_left_out};

/// Under capacities each site to try costs an assignment. A page waits no longer for them.
const PATIENCE: Duration = Duration::from_secs(5);
/// The ends of a curve's axes, within its `viewBox` in `further.html`.
const ACROSS: [f64; 2] = [84.0, 310.0];
const UP: [f64; 2] = [130.0, 12.0];
/// More sizes than this would crowd the axis.
const MOST_TICKS: usize = 10;

/// The best site to add for each objective, the leading one first. `None` if that takes too long.
pub fn one_more(instance: &Instance, plan: &Plan, leading: usize) -> Option<Value> {
    let deadline = Deadline { end: Instant::now().checked_add(PATIENCE), ..Deadline::NONE };
    let mut additions = best_additions(instance, plan, deadline)?;
    additions.order_by_key(|own| own.objective != leading);
    let legend = instance.legend();
    let row = |&Addition { objective, site, amount }: &Addition| {
        let caption = &legend.0[objective];
        let [before, after] = [plan.objectives[objective], amount].map(|own| caption.shown(own));
        context! {
            label => caption.shown_label,
            phrase => lowered(&caption.shown_label),
            site => instance.sites().label(site as usize),
            before => caption.notation.write(before, 3),
            after => caption.notation.write(after, 3),
            change => change(caption.better, before, after),
        }
    };
    let is_limited = !instance.criteria().limits.is_empty();
    Some(context! { rows => Value::from_iter(additions.iter().map(row)), is_limited })
}

/// `own` is the size of the page's plan.
pub fn each_size(instance: &Instance, each: &EachSize, weights: &[f64], own: usize) -> Value {
    let legend = instance.legend();
    let leading = sizes::leading(weights);
    let rows = sizes::rows(instance, each, leading, |amounts| legend.shown(amounts));
    let table = rows.iter().map(|SizeRow { p, amounts, gain, verdict }| {
        context! { p, gain, verdict, amounts => legend.formatted(amounts, 4), is_own => *p == own }
    });
    let weighted = (0..weights.len()).filter(|&k| weights[k] > 0.0);
    let curves = weighted.map(|k| curve(&legend.0[k], k, &rows, own));
    let next = rows.iter().find(|row| row.p == own + 1).map(|row| {
        let amount = legend.0[leading].notation.write(row.amounts[leading], 3);
        context! { p => row.p, amount, gain => row.gain }
    });
    context! {
        next,
        phrase => lowered(&legend.0[leading].shown_label),
        rows => Value::from_iter(table),
        curves => Value::from_iter(curves),
        common => sizes::sites_in_most(instance, each),
        left_out => sizes_left_out(each),
    }
}

/// One objective against the number of sites. Its axis starts at 0, so that gains look as large as they are.
fn curve(caption: &Caption, objective: usize, rows: &[SizeRow], own: usize) -> Value {
    let along = |[start, end]: [f64; 2], share: f64| (start + share * (end - start)).round();
    let first = rows[0].p;
    let span = (rows[rows.len() - 1].p - first).max(1);
    let top = rows.iter().map(|row| row.amounts[objective]).fold(0.0, f64::max);
    let height = |amount: f64| along(UP, amount / top.max(f64::MIN_POSITIVE));
    let points = rows.iter().map(|row| {
        context! {
            p => row.p,
            x => along(ACROSS, (row.p - first) as f64 / span as f64),
            y => height(row.amounts[objective]),
            amount => caption.notation.write(row.amounts[objective], 4),
            has_tick => (row.p - first).is_multiple_of(span.div_ceil(MOST_TICKS)),
            is_own => row.p == own,
        }
    });
    let levels = [0.0, top].map(|amount| {
        context! { y => height(amount), text => caption.notation.write(amount, 3) }
    });
    context! { label => caption.shown_label, points => Value::from_iter(points), levels, across => ACROSS }
}
