//! Any problem, made ready for the study.

use std::path::Path;

use crate::base::files;
use crate::base::text::counted;
use crate::error::{Result, refuse};
use crate::evolve::any::AnyProblem;
use crate::knapsack;
use crate::model::front::{Point, front_of};
use crate::model::identity::Identity;
use crate::model::legend::{Caption, Legend};
use crate::model::problem::{Goal, Problem};
use crate::model::{Plan, Provenance, WIDEST};

/// A [`Problem`] for [`sweep_testbed`](crate::sweep_testbed), with its Pareto front if that is known.
#[derive(Clone)]
pub struct Testbed {
    /// A folder refuses a testbed with another name, other objectives or other numbers.
    name: String,
    numbers: Vec<f64>,
    pub(crate) title: String,
    pub(crate) problem: AnyProblem,
    pub(crate) legend: Legend,
    pub(crate) front: Vec<Point>,
    pub(crate) provenance: Provenance,
}

impl Testbed {
    /// `name` and the names of the `objectives` head the report. A folder cannot see into a problem,
    /// so give one with other data another name. Runs are measured against best-known values.
    pub fn new<P, const N: usize>(name: &str, problem: P, objectives: [&str; N]) -> Self
    where
        P: Problem<N, Plan: Send + Sync + 'static> + Clone + Send + Sync + 'static,
    {
        const { assert!(N >= 2 && N <= WIDEST, "a problem has from 2 to 10 objectives") };
        Self::of(name, AnyProblem::new(problem, N), &objectives.map(String::from))
    }

    fn of(name: &str, problem: AnyProblem, objectives: &[String]) -> Self {
        let caption = |(name, goal): (&String, &Goal)| Caption::named(name, goal.better());
        let legend = Legend(objectives.iter().zip(problem.goals.iter()).map(caption).collect());
        Self {
            name: name.into(),
            numbers: Vec::new(),
            title: name.into(),
            problem,
            legend,
            front: Vec::new(),
            provenance: Provenance::default(),
        }
    }

    /// With the objectives of every plan of its Pareto front, against which runs are then measured.
    pub fn with_front(mut self, front: &[impl AsRef<[f64]>]) -> Result<Self> {
        let mut points = Vec::new();
        for (index, amounts) in front.iter().map(AsRef::as_ref).enumerate() {
            if amounts.len() != self.legend.count()
                || !amounts.iter().all(|amount| amount.is_finite())
            {
                refuse!(
                    "the front, index {index}: expected {} that are finite",
                    counted(self.legend.count(), "number")
                );
            }
            points.push(Point { costs: self.legend.turned(amounts), plan: Vec::new() });
        }
        self.front = front_of(points);
        Ok(self)
    }

    /// Reads a knapsack with 2 to 10 kinds of profit, in the form that `sweep --knapsack` takes.
    pub fn knapsack(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let file = knapsack::file::parse(&path.display().to_string(), &files::read_text(path)?)?;
        let objectives = Vec::from_iter((1..=file.objectives).map(|kind| format!("Profit {kind}")));
        let testbed =
            Self::of("knapsack", AnyProblem::new(file.knapsack, file.objectives), &objectives);
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let title = format!("{name}, a knapsack of {}", counted(file.items, "item"));
        let provenance = Provenance { files: vec![path.into()], ..Provenance::default() };
        Self { title, provenance, numbers: file.numbers, ..testbed }.with_front(&file.front)
    }

    pub(crate) fn plan(&self, point: &Point, parts: Vec<String>) -> Plan {
        Plan { sites: parts, objectives: self.legend.amounts(&point.costs), chosen: Vec::new() }
    }

    pub(crate) fn identity(&self) -> Identity {
        let numbers =
            self.numbers.iter().copied().chain(self.front.iter().flat_map(|point| point.costs));
        Identity::of_other(&self.name, &self.legend, &[], numbers)
    }
}
