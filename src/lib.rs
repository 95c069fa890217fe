//! NEMO-II-Ch, an evolutionary search steered by a decision maker's pairwise answers, for
//! facility location and for any combinatorial problem with 2 to 10 objectives.
//!
//! Give [`run`] a [`Problem`] and a [`DecisionMaker`]. [`Location`] is the problem of choosing
//! p sites of an [`Instance`], which a [`Source`] loads.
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

mod cli;
mod decide;
mod error;
mod evolve;
mod exact;
mod files;
mod guided;
mod instance;
mod io;
mod objectives;
mod preference;
#[cfg(unix)]
mod profile;
mod random;
mod report;
mod search;
mod study;
mod text;

pub use error::{Error, ErrorKind, Result};
pub use evolve::location::{Location, Sites};
pub use evolve::problem::{Goal, Problem, Solution};
pub use evolve::run::{DecisionMaker, Outcome, Settings, run};
pub use instance::Instance;
pub use io::{DecimalMark, Source};
pub use preference::Answer;
pub use random::Random;

/// What this package's own binary, tests, benchmarks and fuzzer need of its insides. It is not
/// part of the API, and changes without notice.
#[doc(hidden)]
pub mod unstable {
    pub use crate::cli::main;
    pub use crate::evolve::{informed, nemo, population};
    pub use crate::exact::{survey, survey_plainly};
    pub use crate::guided::{Guided, candidates::Candidates};
    pub use crate::instance::synthetic;
    pub use crate::io::soundness;
    pub use crate::objectives::{Costs, Objectives, Scale, kernel, naive, siblings};
    #[cfg(feature = "highs")]
    pub use crate::preference::reference::Reference;
    pub use crate::preference::{
        Ranker, Solver, beliefs, every_problem, model, rows, slate, slots, workspace,
    };
    #[cfg(unix)]
    pub use crate::profile::Profiler;
    pub use crate::study::user::{PAPER_USERS, User};
}
