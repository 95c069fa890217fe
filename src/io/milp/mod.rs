//! A location problem as a compact MILP, for any solver.
//!
//! It is stated afresh from the criteria, and shares nothing with the proofs. So a solver that reads it
//! is an independent judge of them.

mod formats;
mod program;
#[cfg(all(test, feature = "highs"))]
mod solver_tests;
mod statement;
mod trips;

use std::path::{Path, PathBuf};

use crate::base::files;
use crate::base::text::grouped;
use crate::error::{Result, refuse};
use crate::location::instance::Instance;
use crate::location::instance::criteria::catalogue::{Form, LinearForm};
use crate::location::instance::criteria::objective::Objective;
use crate::location::instance::criteria::statistic::Statistic;
use crate::model::sizes::Sizes;
use crate::model::{End, Scale};
use formats::Format;

/// Of a point and a site, or of two sites. With more, the file would take gigabytes, and no solver could use it.
const MOST_PAIRS: usize = 40_000_000;

pub struct Problem<'a> {
    pub instance: &'a Instance,
    pub sizes: Sizes,
    pub weights: &'a [f64],
    pub scale: &'a Scale,
}

pub struct ModelFile {
    path: PathBuf,
    format: Format,
}

impl ModelFile {
    /// Refuses a name of no known format, and a problem that is not linear.
    pub fn check(path: &Path, instance: &Instance, weights: &[f64]) -> Result<Self> {
        let origin = format!("⟨model⟩ {}", path.display());
        let Some(format) = Format::of(path) else {
            refuse!(BadSetting, "{origin}: its name must end in .mps or .lp");
        };
        let criteria = instance.criteria();
        let weighted =
            criteria.objectives().iter().zip(weights).filter(|(_, weight)| **weight > 0.0);
        for (objective, _) in weighted {
            if let Some(cause) = fault(instance, objective, objective.better) {
                let name = &objective.term;
                refuse!(BadSetting, "{origin}: the objective {name} {cause}; give it no weight");
            }
        }
        for limit in &criteria.limits {
            if let Some(cause) = fault(instance, &criteria.terms[limit.term], limit.condition.side)
            {
                refuse!(BadSetting, "{origin}: the limit {} {cause}", limit.condition);
            }
        }
        let sites = instance.sites().count();
        let of_two_sites = if instance.statement().measures_between_sites() { sites } else { 0 };
        let pairs = (instance.demand().count() + of_two_sites / 2) * sites;
        if pairs > MOST_PAIRS {
            let [pairs, most] = [pairs, MOST_PAIRS].map(|count| grouped(count as f64));
            refuse!(PastLimit, "{origin}: {pairs} pairs of places are past the limit of {most}");
        }
        Ok(Self { path: path.into(), format })
    }

    pub fn write(&self, problem: &Problem) -> Result<()> {
        let program = statement::program(problem);
        files::write_with(&self.path, |out| self.format.write(&program, out))
    }
}

/// Why a term that is pressed toward this end cannot be written.
fn fault(instance: &Instance, objective: &Objective, end: End) -> Option<&'static str> {
    let definition = objective.term.definition;
    let is_linear = match (definition.form, definition.linear_form()) {
        (Form::Statistic(statistic), _) => statistic != Statistic::Variance,
        (Form::SiteSum, _) | (_, Some(LinearForm::DoubleCover)) => true,
        (_, Some(LinearForm::GreatestLoad)) => end == End::Low,
        (_, Some(LinearForm::Packing)) => end == End::High,
        (_, Some(LinearForm::Tangents) | None) => false,
    };
    let has_detours = instance.criteria().has_detours(objective);
    if !is_linear {
        Some("is not linear")
    } else if has_detours && (objective.per_total().is_none() || end == End::High) {
        Some("is not linear under capacities, where people go where their total distance is least")
    } else {
        None
    }
}
