//! What the runs at one p share: the problem, each user's target, and the first candidates.

use std::path::Path;

use super::design::Design;
use super::manifest::{Manifest, Optimum};
use super::targets::{Benchmark, Target, TestbedSearch};
use crate::base::progress::Watcher;
use crate::error::{Result, refuse};
use crate::evolve::any::AnyProblem;
use crate::guided::candidates::Candidates;
use crate::location::problem::Location;
use crate::location::space::SearchSpace;
use crate::model::WIDEST;
use crate::model::legend::Legend;
use crate::subject::Subject;

pub struct Setup {
    pub problem: AnyProblem,
    /// The same problem without a box around each plan, if it is one of five objectives on sites.
    /// The paper's study runs on this.
    pub unboxed: Option<Location<'static>>,
    pub benchmark: Box<dyn Benchmark>,
    pub legend: Legend,
    /// For each user of the design.
    pub targets: Vec<Target>,
    /// At least when `guided` runs.
    pub candidates: Option<Candidates>,
}

impl Setup {
    /// Fails if there is no plan to start from. It writes nothing.
    pub fn begin(subject: &Subject, p: usize, watcher: &dyn Watcher) -> Result<Self> {
        let legend = subject.legend();
        let mut unboxed = None;
        let (problem, benchmark): (_, Box<dyn Benchmark>) = match subject {
            Subject::Sites(instance) => {
                let space = SearchSpace::new(instance, p.into())?;
                let location = Location::<WIDEST>::of(&space, watcher)?;
                unboxed = location.with_objectives();
                (AnyProblem::new(location, legend.count()), Box::new(space))
            }
            Subject::Testbed(testbed) => {
                (testbed.problem.clone(), Box::new(TestbedSearch::new(testbed)?))
            }
            Subject::Rows(_) => refuse!(BadSetting, "a study breeds plans; a table has only rows"),
        };
        watcher.check()?;
        Ok(Self { problem, unboxed, benchmark, legend, targets: Vec::new(), candidates: None })
    }

    /// Sets the targets, and returns each user's optimum: the one in `stored` if it has one. `cache`
    /// is the folder of the enumerations.
    pub fn finish(
        &mut self,
        design: &Design,
        stored: &Manifest,
        cache: &Path,
        watcher: &dyn Watcher,
    ) -> Result<Vec<Optimum>> {
        let found = self.benchmark.targets(design, stored, cache, watcher)?;
        self.candidates = found.candidates;
        let (optima, targets) = found.by_user.into_iter().unzip();
        self.targets = targets;
        Ok(optima)
    }
}
