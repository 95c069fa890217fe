//! Choose p sites under competing objectives, steered by a decision maker's pairwise answers.
//!
//! | To | Use |
//! | --- | --- |
//! | Make an [`Instance`] | [`Source`] for files; [`Instance::from_costs`] or [`Instance::from_coordinates`] for arrays |
//! | Find the best plan for known weights | [`solve`] |
//! | List the exact Pareto front | [`front`] |
//! | Ask a person, a question at a time | [`Decision`] |
//! | Ask a function | [`guided()`] |
//! | Run the paper's study, or your own | [`sweep`], [`report()`] |
//! | Choose among the rows of a table | [`Alternatives`], with [`rank`] or [`Decision::among`] |
//! | Run NEMO-II-Ch or `guided` on any [`Problem`] with 2 to 10 objectives | [`run`], [`run_guided`] |
//! | Run the study on such a problem | [`Testbed`], [`sweep_testbed`] |
//!
//! Long work takes a callback that hears of its [`Progress`] and can cancel it; [`silent`] does
//! neither. It runs on rayon's current pool.
//!
//! ```
//! use nemoloc::{Answer, Location, Settings, Source};
//!
//! let instance = Source::default().load()?;
//! let location = Location::new(&instance, 4)?;
//! // Someone who minds the mean distance twice as much as the maximum.
//! let value = |objectives: &[f64; 5]| 2.0 * objectives[0] + objectives[1];
//! let mut planner = |a: &[f64; 5], b: &[f64; 5]| Answer::preferring_lower(value(a), value(b));
//!
//! let mut settings = Settings::default();
//! settings.generations = 300;
//! let outcome = nemoloc::run(location.clone(), &mut planner, &settings)?;
//!
//! let best = &outcome.population[0];
//! assert_eq!(instance.evaluate(&location.site_ids(&best.plan))?, best.objectives);
//! # Ok::<(), nemoloc::Error>(())
//! ```

#![cfg_attr(not(feature = "cli"), allow(dead_code, reason = "some parts serve the commands alone"))]

mod alternatives;
mod base;
#[cfg(feature = "cli")]
mod cli;
mod decide;
mod error;
mod evolve;
mod guided;
mod io;
mod jobs;
mod knapsack;
mod location;
mod model;
mod preference;
mod study;
mod subject;
mod view;

pub use alternatives::Alternatives;
pub use alternatives::ranking::{RankSettings, RankedRow, rank};
pub use base::progress::{Progress, silent};
pub use base::random::Random;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::{exit_status, main as command_line};
pub use decide::{
    Conflict, Decision, DecisionSettings, Question, RankedPlan, Recommendation, guided,
};
pub use error::{Error, ErrorKind, Reason, Result};
pub use evolve::run::{DecisionMaker, Outcome, Settings, run};
pub use guided::run::{Advice, GuidedSettings, run_guided};
pub use io::{AlternativesSource, DecimalMark, Source};
pub use jobs::sweep::{Report, ReportSettings, report, sweep, sweep_testbed};
pub use location::comparison::Comparison;
pub use location::instance::Instance;
pub use location::instance::arrays::ArrayOptions;
pub use location::instance::places::Geometry;
pub use location::pareto_front::{FrontSettings, ParetoFront, front};
pub use location::problem::{Location, Sites};
pub use location::solve::each_size::{EachSize, solve_each};
pub use location::solve::{SolveSettings, Solved, solve};
pub use model::Plan;
pub use model::algorithm::Algorithm;
pub use model::problem::{Goal, Problem, Solution};
pub use model::sizes::Sizes;
/// The version whose arrays [`Instance`] takes.
pub use ndarray;
pub use preference::Answer;
pub use preference::ranking::Solver;
pub use study::design::Shard;
pub use study::record::Record;
pub use study::settings::Study;
pub use subject::testbed::Testbed;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod binding;
#[doc(hidden)]
pub mod unstable;

// The solver tests share the benchmarks' helpers, which know the crate by its name.
#[cfg(test)]
extern crate self as nemoloc;
