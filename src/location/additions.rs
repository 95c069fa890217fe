//! What one more site would add to a plan.

use super::instance::Instance;
use super::objectives::evaluator::Evaluator;
use super::objectives::score::Score;
use crate::base::progress::Deadline;
use crate::model::Plan;

/// The site that does the most for one objective.
pub struct Addition {
    pub objective: usize,
    pub site: u32,
    /// The objective's amount with it.
    pub amount: f64,
}

/// For each objective that one more site can improve within the limits, while the plan's own stay.
/// `None` if the deadline comes before every site is tried.
pub fn best_additions(
    instance: &Instance,
    plan: &Plan,
    deadline: Deadline,
) -> Option<Vec<Addition>> {
    let criteria = instance.criteria();
    let mut evaluator = Evaluator::new(instance, criteria);
    let mut least_costs = criteria.turned(&plan.objectives);
    let mut best_sites = vec![None; plan.objectives.len()];
    let mut base = evaluator.blank_base();
    evaluator.lay_base(&mut base, &plan.chosen);
    for &site in instance.free().iter().filter(|site| !plan.chosen.contains(site)) {
        if deadline.has_passed() {
            return None;
        }
        let mut may_gain =
            |score: &Score| score.costs.iter().zip(&least_costs).any(|(cost, least)| cost < least);
        let score = evaluator.score_extended(&base, &[site], &mut may_gain);
        let Some(score) = score.filter(Score::is_feasible) else { continue };
        for (objective, best_site) in best_sites.iter_mut().enumerate() {
            if score.costs[objective] < least_costs[objective] {
                least_costs[objective] = score.costs[objective];
                *best_site = Some(site);
            }
        }
    }
    let amounts = criteria.amounts(&least_costs);
    let addition = |(objective, site): (usize, Option<u32>)| {
        Some(Addition { objective, site: site?, amount: amounts[objective] })
    };
    Some(best_sites.into_iter().enumerate().filter_map(addition).collect())
}
