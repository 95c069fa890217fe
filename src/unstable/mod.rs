//! What this package's own benchmarks and scripts need of its insides. It is not part of the API, and changes
//! without notice.

#[cfg(all(unix, feature = "cli"))]
pub use crate::base::profile::Profiler;
pub use crate::base::progress::Deadline;
pub use crate::base::progress::Unwatched;
pub use crate::evolve::ea_uvf::{EaUvf, Variant};
pub use crate::evolve::nemo::{Client, Nemo, Questioning};
pub use crate::evolve::population::Population;
pub use crate::guided::Guided;
pub use crate::guided::belief::Belief;
pub use crate::guided::candidates::Candidates;
pub use crate::guided::respondent::{MANNERS, Manner, Observation};
pub use crate::io::System;
#[cfg(feature = "fuzzer")]
pub use crate::io::soundness;
pub use crate::location::candidates::{SiteSearch, find as candidates};
pub use crate::location::effort::Budget;
pub use crate::location::exact::listing::pareto_set as list_every_plan;
pub use crate::location::objectives::plain::evaluate as evaluate_plainly;
pub use crate::location::optima::{best_known, exact, improve};
pub use crate::location::search::descent::effort_of_descent;
pub use crate::location::solve::extremes::{Extremes, best as best_of_each};
pub use crate::location::space::SearchSpace;
pub use crate::model::front::Point;
pub use crate::model::{ParetoSet, Scale, resized};
pub use crate::preference::answers::{ModelUpdate, Preferences};
pub use crate::preference::lp::batch::{Batch, Searches};
pub use crate::preference::lp::choquet_search::{AnswerRows, ChoquetSearch, Question};
pub use crate::preference::lp::interleave::{Run, Seat, interleave};
pub use crate::preference::lp::problem::{CompatibilityProblem, Oracle};
#[cfg(feature = "highs")]
pub use crate::preference::lp::reference::Reference;
pub use crate::preference::lp::rows::Pairs;
pub use crate::preference::lp::weight_search::WeightSearch;
pub use crate::preference::lp::workspace::{Workspace, answer_share};
pub use crate::preference::model::{Comparison, Model};
pub use crate::preference::pool::Pool;
pub use crate::study::noise::NoiseShape;
pub use crate::study::user::{PAPER_USERS, User};

/// [`Solver`](crate::Solver) keeps this out of the API.
pub fn ranker<const W: usize>(
    solver: crate::Solver,
    slots: usize,
    parallel: bool,
) -> Box<dyn crate::preference::ranking::Ranker<5, W>> {
    solver.ranker(slots, parallel)
}
