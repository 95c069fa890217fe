//! The question that every solver answers.

use crate::preference::model::{Comparison, Model, ValueFunction};
use crate::preference::tally::Tally;

/// One of the paper's programs: is there a function that agrees with the answers, and under
/// which `plan` beats all `rivals`? Without rivals it asks for agreement alone.
pub struct CompatibilityProblem<'a, const N: usize> {
    pub model: Model,
    pub answers: &'a [Comparison<N>],
    pub near: &'a ValueFunction<N>,
    pub plan: [f64; N],
    pub rivals: &'a [[f64; N]],
}

pub trait Oracle<const N: usize> {
    fn witness(&mut self, problem: &CompatibilityProblem<N>) -> Option<ValueFunction<N>>;
    fn tally(&self) -> Tally;
}
