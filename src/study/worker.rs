//! The trials of one thread, interleaved so that their Choquet searches share a batch.

use std::ops::ControlFlow;

use super::record::Record;
use super::setup::Setup;
use super::trial::{Trial, start};
use crate::error::Result;
use crate::evolve::any::{AnyProblem, for_objectives};
use crate::evolve::population::sized_for;
use crate::location::problem::Location;
use crate::preference::lp::interleave::{Run, Seat, interleave};

const PAPERS_OBJECTIVES: usize = 5;

type Trials<'a, 'b> = &'b mut dyn FnMut() -> Option<Trial<'a>>;
type Ended<'b> = &'b mut dyn FnMut(Result<Record>) -> ControlFlow<()>;

/// Executes the trials on this thread, several at a time, and gives `ended` each record. They must
/// all be of the problem that `like` is of, at any p.
pub fn execute_all(like: &Setup, trials: Trials, ended: Ended) {
    fn of_sites<'a>(trial: Trial<'a>, seat: Seat<PAPERS_OBJECTIVES>) -> Run<'a, Result<Record>> {
        let location = trial.setup.unboxed.clone().expect("every p has the same objectives");
        sized_for!(
            trial.rules.population,
            start::<Location, PAPERS_OBJECTIVES>(trial, location, seat)
        )
    }

    /// Each width is compiled for each number of objectives, so there are only two.
    fn of_any<const N: usize>(trials: Trials, ended: Ended) {
        execute_with::<N>(trials, ended, |trial, seat| {
            let problem = trial.setup.problem.clone();
            match trial.rules.population {
                ..=32 => start::<AnyProblem, N, 1>(trial, problem, seat),
                _ => start::<AnyProblem, N, 32>(trial, problem, seat),
            }
        });
    }

    if like.unboxed.is_some() {
        execute_with(trials, ended, of_sites);
    } else {
        for_objectives!(like.problem.goals.len(), of_any(trials, ended));
    }
}

fn execute_with<'a, const N: usize>(
    trials: Trials<'a, '_>,
    ended: Ended,
    start: fn(Trial<'a>, Seat<N>) -> Run<'a, Result<Record>>,
) {
    interleave(&mut |seat| Some(start(trials()?, seat)), &mut |record, seconds| {
        ended(record.map(|record| Record { seconds, ..record }))
    });
}
