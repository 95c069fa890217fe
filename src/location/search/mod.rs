//! Local search, for problems too large to enumerate.
//!
//! `descent` improves a plan move by move, and `iterated` shakes it and descends again. That serves
//! any value function. Two single objectives have a head start of their own: `median` for the least
//! mean distance, and `centre` for the least maximum.

mod centre;
mod closures;
mod covering;
pub mod descent;
pub mod extremes;
pub mod iterated;
mod median;
pub mod rank;
mod relaxation;
mod schedule;

use super::effort::Budget;
use super::instance::criteria::statistic::Statistic;
use crate::model::End;
use iterated::Search;
use rank::Ranked;

/// The best plan found from `start`, by the means that suit the space. If that has one objective, the
/// search's value must rise with it.
pub fn minimise(search: Search, start: &[u32], budget: Budget) -> Ranked {
    let space = search.space;
    let has_choice = (1..space.instance.free().len()).contains(&space.most());
    let statistic = match space.criteria.objectives() {
        [only] if only.better == End::Low && has_choice && space.criteria.capacities.is_none() => {
            only.term.definition.statistic()
        }
        _ => None,
    };
    match statistic {
        Some(Statistic::Mean | Statistic::Total) => median::minimise(search, start, budget),
        Some(Statistic::Longest) => centre::minimise(search, start, budget),
        _ => search.run(start, budget),
    }
}
