//! Local search, for problems too large to enumerate.
//!
//! `descent` improves a plan move by move, and `iterated` shakes it and descends again. That serves
//! any value function. The least maximum has a head start of its own, in `centre`.

mod centre;
mod closures;
mod covering;
pub mod descent;
pub mod iterated;
pub mod rank;
mod schedule;

use super::effort::Budget;
use iterated::Search;
use rank::Ranked;

/// The best plan found from `start`, by the means that suit the space. If that has one objective, the
/// search's value must rise with it.
pub fn minimise(search: Search, start: &[u32], budget: Budget) -> Ranked {
    let space = search.space;
    let has_choice = (1..space.instance.free().len()).contains(&space.most());
    if space.criteria.is_centre_problem() && has_choice && space.criteria.capacities.is_none() {
        centre::minimise(search, start, budget)
    } else {
        search.run(start, budget)
    }
}
