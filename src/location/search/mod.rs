//! Local search, for problems too large to enumerate.
//!
//! `descent` improves a plan move by move, and `iterated` shakes it and descends again. That serves
//! any value function. The least maximum and the greatest spacing have a head start, in `bottleneck`.

mod bottleneck;
mod closures;
mod covering;
pub mod descent;
pub mod iterated;
mod packing;
pub mod rank;
mod repair;
mod schedule;

use super::effort::Budget;
use iterated::Search;
use rank::Ranked;

/// The best plan found from `start`, by the means that suit the space. If that has one objective, the
/// search's value must rise with it.
pub fn minimise(search: Search, start: &[u32], budget: Budget) -> Ranked {
    let space = search.space;
    let has_choice = (1..space.instance.free().len()).contains(&space.most());
    let may_repair = has_choice && space.criteria.capacities.is_none();
    if may_repair && space.criteria.is_centre_problem() {
        bottleneck::least_longest_trip(search, start, budget)
    } else if may_repair && space.criteria.is_dispersion_problem() && space.fewest() > 0 {
        bottleneck::greatest_spacing(search, start, budget)
    } else {
        search.run(start, budget)
    }
}
