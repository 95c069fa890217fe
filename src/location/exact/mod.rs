//! The exact extremes and Pareto front of the paper's problem.

mod bounds;
pub mod clusters;
pub mod regions;
mod visit;

use std::sync::atomic::{AtomicUsize, Ordering};

use crate::base::progress::{Deadline, Progress, Watcher};
use crate::error::Result;
use crate::location::instance::Instance;
use crate::location::objectives::five::{Incumbents, ParetoSet, Point};
use crate::location::objectives::kernel::evaluate;
use crate::model::incumbents::Board;
use bounds::Explorer;
use clusters::Tree;
use regions::{Hopes, binomial};
use visit::Odometer;

/// Work, in blocks of 16 distances, past which enumeration is hopeless.
const HOPELESS_WORK: f64 = 1e12;
/// Work that the bounds get through in a second or two.
const QUICK_WORK: f64 = 2.5e10;
/// Roughly what one core takes for a block without bounds.
const SECONDS_PER_BLOCK: f64 = 2e-9;

/// The blocks that plain enumeration would read, prefixes included.
fn work(instance: &Instance, choices: usize) -> f64 {
    const OVERHEAD_BLOCKS: usize = 8;
    binomial(instance.free().len() + 1, choices)
        * (instance.distances().blocks() + OVERHEAD_BLOCKS) as f64
}

/// Neither this nor [`is_quick`] depends on the machine, so results do not either.
pub fn is_hopeless(instance: &Instance, choices: usize) -> bool {
    work(instance, choices) > HOPELESS_WORK
}

pub fn is_quick(instance: &Instance, choices: usize) -> bool {
    work(instance, choices) <= QUICK_WORK
}

/// One core's time for plain enumeration.
pub fn estimated_seconds(instance: &Instance, choices: usize) -> f64 {
    work(instance, choices) * SECONDS_PER_BLOCK
}

pub fn survey(instance: &Instance, choices: usize, watcher: &dyn Watcher) -> Result<ParetoSet> {
    let found = survey_until(instance, choices, Deadline::watched_by(watcher));
    watcher.check().map(|()| found.expect("only the watcher stops it"))
}

/// The front alone, which is quicker without the search for the worst plans.
pub fn front(instance: &Instance, choices: usize, watcher: &dyn Watcher) -> Result<Vec<Point>> {
    let found = explore(instance, choices, Hopes::FRONT, Deadline::watched_by(watcher));
    watcher.check().map(|()| found.expect("only the watcher stops it").front)
}

/// Gives up at the deadline.
pub fn survey_until(instance: &Instance, choices: usize, deadline: Deadline) -> Option<ParetoSet> {
    explore(instance, choices, Hopes::ALL, deadline)
}

fn explore(
    instance: &Instance,
    choices: usize,
    hopes: Hopes,
    deadline: Deadline,
) -> Option<ParetoSet> {
    deadline
        .watcher
        .report(Progress::Enumerating { p: choices + instance.open().len(), share: 0.0 });
    if choices < 2 || choices == instance.free().len() {
        return Some(survey_plainly(instance, choices));
    }
    let tree = Tree::new(instance, choices);
    let board = Board::new();
    // Neighbours in the tree make the worst plans, and so good first records.
    let mut seeds = Incumbents::default();
    for huddle in tree.order.windows(choices) {
        seeds.record(evaluate(instance, huddle).costs(), || huddle.to_vec());
    }
    board.exchange(&mut seeds);

    let explorer = || Explorer::new(instance, &tree, deadline);
    tree.share_out(choices..=choices, hopes, &board, deadline, explorer)
        .then(|| board.into_survey())
}

/// The twin of [`survey`]: evaluates every plan.
pub fn survey_plainly(instance: &Instance, choices: usize) -> ParetoSet {
    let (board, next) = (Board::new(), AtomicUsize::new(0));
    let sites = instance.free().len();
    if choices == 0 || choices == sites {
        let (mut incumbents, only_plan) = (Incumbents::default(), &instance.free()[..choices]);
        incumbents.record(evaluate(instance, only_plan).costs(), || only_plan.to_vec());
        board.exchange(&mut incumbents);
        return board.into_survey();
    }
    rayon::broadcast(|_| {
        let (mut incumbents, mut odometer) = (Incumbents::default(), Odometer::default());
        while let first = next.fetch_add(1, Ordering::Relaxed)
            && first + choices <= sites
        {
            let parts = [(first..first + 1, 1), (first + 1..sites, choices - 1)];
            odometer.visit(instance, instance.free(), parts, |costs, plan| {
                incumbents.record(costs, || plan.to_vec())
            });
            board.exchange(&mut incumbents);
        }
    });
    board.into_survey()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::progress::Unwatched;
    use crate::location::instance::synthetic::scattered;

    #[test]
    fn bounds_change_nothing() {
        for seed in 0..60 {
            let instance = scattered(
                seed,
                [1, 7, 40, 150, 1100][seed as usize / 4 % 5],
                14 + seed as usize / 3,
            );
            for choices in [2, 4, instance.free().len() - 2] {
                let plain = survey_plainly(&instance, choices);
                assert_eq!(survey(&instance, choices, &Unwatched).unwrap(), plain, "{seed}");
                assert_eq!(front(&instance, choices, &Unwatched).unwrap(), plain.front, "{seed}");
            }
        }
    }

    #[test]
    fn plain_enumeration_equals_listing_every_subset() {
        for seed in 0..14 {
            let instance = scattered(seed, 30, 9);
            for choices in 1..=instance.free().len() {
                let mut incumbents = Incumbents::default();
                for mask in (0u32..1 << instance.free().len())
                    .filter(|m| m.count_ones() as usize == choices)
                {
                    let taken =
                        instance.free().iter().enumerate().filter(|(bit, _)| mask >> bit & 1 == 1);
                    let plan: Vec<u32> = taken.map(|(_, &site)| site).collect();
                    incumbents.record(evaluate(&instance, &plan).costs(), || plan);
                }
                let listed =
                    ParetoSet { scale: incumbents.scale, front: incumbents.front.into_points() };
                assert_eq!(survey_plainly(&instance, choices), listed);
            }
        }
    }

    #[test]
    fn counts_are_the_papers() {
        assert_eq!([binomial(141, 4), binomial(141, 5)], [15_777_195.0, 432_295_143.0]);
    }

    #[test]
    fn a_passed_deadline_gives_no_survey() {
        assert!(
            survey_until(
                &scattered(1, 30, 20),
                3,
                Deadline { end: Some(std::time::Instant::now()), ..Deadline::NONE }
            )
            .is_none()
        );
    }
}
