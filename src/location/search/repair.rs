//! A search that mends a plan, a swap at a time, until it meets one rule on distances.

use crate::base::random::Random;

pub trait Repair {
    fn is_complete(&self) -> bool;

    /// Returns false if no plan can meet the rule.
    fn step(&mut self, random: &mut Random) -> bool;

    fn sorted_plan(&self) -> Vec<u32>;

    /// Since the last call.
    fn take_effort(&mut self) -> f64;
}
