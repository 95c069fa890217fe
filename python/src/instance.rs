//! Instances, their plans, and the verbs that find plans.

use nemoloc::{ArrayOptions, FrontSettings, SolveSettings, Source, binding};
use numpy::{IntoPyArray, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use serde::Deserialize;

use crate::errors::{raised, settings};
use crate::frames::AllFrames;
use crate::work::{abandonably, briefly, watched};

#[pyclass(frozen, module = "nemoloc._native")]
pub struct Plan(pub nemoloc::Plan);

#[pymethods]
impl Plan {
    #[getter]
    fn sites(&self) -> Vec<String> {
        self.0.sites.clone()
    }

    #[getter]
    fn objectives(&self) -> Vec<f64> {
        self.0.objectives.clone()
    }
}

#[derive(FromPyObject)]
enum Costs<'py> {
    Double(PyReadonlyArray2<'py, f64>),
    Single(PyReadonlyArray2<'py, f32>),
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct SolveKeywords {
    weights: Vec<f64>,
    time: f64,
    seed: u64,
    raw: bool,
    gap: f64,
}

fn weights_and_settings(options: &Bound<PyDict>) -> PyResult<(Vec<f64>, SolveSettings)> {
    let SolveKeywords { weights, time, seed, raw, gap } = settings(options)?;
    let mut wanted = SolveSettings::default();
    wanted.time = binding::time_limit(time).map_err(raised)?;
    wanted.seed = seed;
    wanted.raw = raw;
    wanted.gap = gap;
    Ok((weights, wanted))
}

/// A plan with its value, its bound, its gap, and whether it is proven.
type Solved = (Plan, (f64, Option<f64>, Option<f64>, bool));

fn with_verdict(solved: nemoloc::Solved) -> Solved {
    (Plan(solved.plan), (solved.value, solved.bound, solved.gap, solved.proven))
}

/// The plans, then the infeasible sizes and the unsolved.
type EachSize = (Vec<Solved>, Vec<usize>, Vec<usize>);

/// Today's plan; the people nearer and farther; the distances before and after; and whether today's
/// sites are overloaded.
type Comparison = (Plan, [f64; 2], [Vec<f64>; 2], bool);

/// The plans, then the best, the nadir and the worst.
type Front = (Vec<Plan>, [Vec<f64>; 3]);

#[pyclass(frozen, module = "nemoloc._native")]
pub struct Instance(pub nemoloc::Instance);

#[pymethods]
impl Instance {
    #[staticmethod]
    fn read(options: &Bound<PyDict>) -> PyResult<Self> {
        let source: Source = settings(options)?;
        abandonably(options.py(), move || source.load()).map(Self)
    }

    #[staticmethod]
    fn from_costs(
        costs: Costs,
        people: PyReadonlyArray1<f64>,
        options: &Bound<PyDict>,
    ) -> PyResult<Self> {
        use nemoloc::Instance;
        let (py, people) = (options.py(), people.as_array());
        let options: &ArrayOptions = &settings(options)?;
        let instance = match &costs {
            Costs::Double(costs) => {
                let costs = costs.as_array();
                briefly(py, None, || Instance::from_costs(costs, people, options))
            }
            Costs::Single(costs) => {
                let costs = costs.as_array();
                briefly(py, None, || Instance::from_costs(costs, people, options))
            }
        };
        instance.map(Self)
    }

    #[staticmethod]
    fn from_frames(
        frames: AllFrames,
        costs: Option<PyReadonlyArray2<f64>>,
        options: &Bound<PyDict>,
    ) -> PyResult<Self> {
        let source = settings(options)?;
        let frames = frames.into();
        let costs = costs.as_ref().map(|costs| costs.as_array());
        briefly(options.py(), None, || binding::instance_of_frames(&source, frames, costs))
            .map(Self)
    }

    fn objectives(&self) -> Vec<String> {
        self.0.objectives()
    }

    fn maximised(&self) -> Vec<String> {
        binding::maximised(&self.0)
    }

    fn unit(&self) -> &str {
        self.0.unit()
    }

    fn demand_ids(&self) -> &[String] {
        self.0.demand_ids()
    }

    fn site_ids(&self) -> &[String] {
        self.0.site_ids()
    }

    fn warnings(&self) -> &[String] {
        self.0.warnings()
    }

    fn guesses(&self) -> &[String] {
        self.0.guesses()
    }

    fn evaluate(&self, py: Python, sites: Vec<String>) -> PyResult<Plan> {
        py.detach(|| self.0.plan(&sites)).map(Plan).map_err(raised)
    }

    fn solve(
        &self,
        p: Option<&str>,
        options: &Bound<PyDict>,
        watcher: &Bound<PyAny>,
    ) -> PyResult<Solved> {
        let (weights, wanted) = weights_and_settings(options)?;
        let solved = watched(watcher, |progress| {
            nemoloc::solve(&self.0, binding::sizes(&self.0, p)?, &weights, &wanted, progress)
        })?;
        Ok(with_verdict(solved))
    }

    fn solve_each(
        &self,
        p: Option<&str>,
        options: &Bound<PyDict>,
        watcher: &Bound<PyAny>,
    ) -> PyResult<EachSize> {
        let (weights, wanted) = weights_and_settings(options)?;
        let each = watched(watcher, |progress| {
            nemoloc::solve_each(&self.0, binding::sizes(&self.0, p)?, &weights, &wanted, progress)
        })?;
        Ok((each.plans.into_iter().map(with_verdict).collect(), each.infeasible, each.unsolved))
    }

    fn compare(&self, py: Python, plan: &Plan, against: Vec<String>) -> PyResult<Comparison> {
        let found = py.detach(|| self.0.compare(&plan.0.sites, &against)).map_err(raised)?;
        let people = [found.nearer, found.farther];
        Ok((Plan(found.against), people, [found.before, found.after], found.is_overloaded))
    }

    fn front(&self, p: Option<&str>, force: bool, watcher: &Bound<PyAny>) -> PyResult<Front> {
        let mut wanted = FrontSettings::default();
        wanted.force = force;
        let front = watched(watcher, |progress| {
            nemoloc::front(&self.0, binding::sizes(&self.0, p)?, &wanted, progress)
        })?;
        Ok((front.plans.into_iter().map(Plan).collect(), [front.best, front.nadir, front.worst]))
    }

    fn trips<'py>(&self, py: Python<'py>, plan: &Plan) -> PyResult<Bound<'py, PyTuple>> {
        let trips = py.detach(|| binding::trips(&self.0, &plan.0));
        let columns = (
            trips.points.into_pyarray(py),
            trips.sites.into_pyarray(py),
            trips.people.into_pyarray(py),
            trips.distances.into_pyarray(py),
            trips.shares.into_pyarray(py),
        );
        columns.into_pyobject(py)
    }

    fn map(&self, py: Python, plan: &Plan) -> Option<String> {
        py.detach(|| binding::map(&self.0, &plan.0))
    }

    fn captions(&self, plan: &Plan) -> Vec<(String, String)> {
        binding::captions(&self.0, &plan.0)
    }

    fn site_labels(&self, plan: &Plan) -> Vec<String> {
        binding::site_labels(&self.0, &plan.0)
    }
}
