//! What stored results remember of their instance, to refuse another.

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::End;
use crate::model::legend::{Caption, Legend};

/// Stored in sweep folders and saved answers, so what is hashed here must not change.
/// Names and file forms are left out: they change no result.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Identity {
    pub radii: Vec<f64>,
    pub weighted: bool,
    pub open: Vec<String>,
    pub demand_sha256: String,
    pub sites_sha256: String,
    pub distances_sha256: String,
    /// Absent for the paper's problem, which is all that format 1 knows.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub problem: Option<StatedProblem>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StatedProblem {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    pub objectives: Vec<String>,
    /// Sorted, since their order changes nothing.
    pub limits: Vec<String>,
    pub capacities: bool,
    pub columns_sha256: String,
}

impl Identity {
    /// Of a problem that is not one of location, which `name`, `texts` and `numbers` make up.
    pub fn of_other(
        name: &str,
        legend: &Legend,
        texts: &[String],
        numbers: impl Iterator<Item = f64>,
    ) -> Self {
        let directed = |own: &Caption| {
            format!("{}{}", own.name, if own.better == End::High { " (maximised)" } else { "" })
        };
        let problem = StatedProblem {
            name: Some(name.into()),
            objectives: legend.0.iter().map(directed).collect(),
            limits: Vec::new(),
            capacities: false,
            columns_sha256: digest(|hash| {
                hash.update(serde_json::to_vec(texts).unwrap_or_default());
                for number in numbers {
                    hash.update(number.to_le_bytes());
                }
            }),
        };
        Self { problem: Some(problem), ..Self::default() }
    }

    /// Absent for location.
    pub fn problem_name(&self) -> Option<&str> {
        self.problem.as_ref()?.name.as_deref()
    }

    /// One short name for the whole identity.
    pub fn fingerprint(&self) -> String {
        let mut name = digest(|hash| hash.update(serde_json::to_vec(self).unwrap_or_default()));
        name.truncate(16);
        name
    }

    /// How `given` differs from this stored identity.
    pub fn differences(&self, given: &Self) -> Vec<String> {
        let [stored_name, given_name] =
            [self, given].map(|own| own.problem_name().unwrap_or("location"));
        if let Some(other_problem) = difference("the problem", &stored_name, &given_name) {
            return vec![other_problem];
        }
        let settings = [
            difference("radii", &self.radii, &given.radii),
            difference("weighted", &self.weighted, &given.weighted),
            difference("open sites", &self.open, &given.open),
            difference("objectives", &self.objectives(), &given.objectives())
                .filter(|_| self.problem.is_some() || given.problem.is_some()),
            difference("limits", &self.limits(), &given.limits()),
            difference("capacities", &self.has_capacities(), &given.has_capacities()),
        ];
        let mut found: Vec<String> = settings.into_iter().flatten().collect();
        if self.demand_sha256 != given.demand_sha256 {
            found.push("the instance's demand data differs (ids, order or populations)".into());
        }
        if self.sites_sha256 != given.sites_sha256 {
            found.push("the instance's sites differ (ids or order)".into());
        }
        if found.is_empty() && self.distances_sha256 != given.distances_sha256 {
            found.push("the instance's distance data differs (coordinates or matrix)".into());
        }
        if found.is_empty() && self.problem != given.problem {
            let what = match self.problem_name() {
                Some(_) => "the problem's data differs",
                None => "the instance's costs, capacities or groups of people differ",
            };
            found.push(what.into());
        }
        found
    }

    fn objectives(&self) -> String {
        match (&self.problem, &self.radii[..]) {
            (Some(problem), _) => problem.objectives.join(","),
            (None, [inner, outer]) => format!("mean,max,within:{inner},within:{outer},variance"),
            (None, _) => String::new(),
        }
    }

    fn limits(&self) -> &[String] {
        self.problem.as_ref().map_or(&[], |problem| &problem.limits)
    }

    fn has_capacities(&self) -> bool {
        self.problem.as_ref().is_some_and(|problem| problem.capacities)
    }
}

/// `seed: 1 stored, 2 given`, when they differ.
pub fn difference<T: PartialEq + std::fmt::Debug>(
    name: &str,
    stored: &T,
    given: &T,
) -> Option<String> {
    (stored != given).then(|| format!("{name}: {stored:?} stored, {given:?} given"))
}

/// The SHA-256 of what `feed` gives it, in hexadecimal.
pub fn digest(feed: impl FnOnce(&mut Sha256)) -> String {
    let mut hash = Sha256::new();
    feed(&mut hash);
    hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect()
}
