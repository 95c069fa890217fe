//! What is being decided, as the terminal, the browser and a program are told of it.

use serde_json::{Value, json};

use crate::base::text::printable;
use crate::cli::output::{amounts_text, plan_text, with_legend};
use crate::model::Provenance;
use crate::model::legend::Legend;
use crate::{Alternatives, Instance, Plan};

#[derive(Clone)]
pub enum Matter {
    Sites(Instance),
    Rows(Alternatives),
}

impl Matter {
    pub fn provenance(&self) -> &Provenance {
        match self {
            Self::Sites(instance) => instance.provenance(),
            Self::Rows(table) => &table.rows().provenance,
        }
    }

    pub fn instance(&self) -> Option<&Instance> {
        if let Self::Sites(instance) = self { Some(instance) } else { None }
    }

    /// What one of the things to choose from is called.
    pub fn noun(&self) -> &'static str {
        self.instance().map_or("alternative", |_| "plan")
    }

    /// `Plan A`.
    pub fn heading(&self, letter: &str) -> String {
        format!("{} {letter}", self.instance().map_or("Alternative", |_| "Plan"))
    }

    pub fn legend(&self) -> Legend {
        match self {
            Self::Sites(instance) => instance.legend(),
            Self::Rows(table) => table.rows().legend.clone(),
        }
    }

    /// A plan's parts, each with whether it need not be marked as different from `others`.
    pub fn parts(&self, plan: &Plan, others: &[Plan]) -> Vec<(String, bool)> {
        match self {
            Self::Sites(instance) => {
                let named = |(site, is_shared): (u32, bool)| {
                    (instance.sites().label(site as usize).into(), is_shared)
                };
                listed_sites(instance, plan, others).into_iter().map(named).collect()
            }
            Self::Rows(table) => {
                let (id, name) = (&plan.sites[0], &table.rows().names[plan.chosen[0] as usize]);
                vec![(
                    if name.is_empty() || name == id {
                        id.clone()
                    } else {
                        format!("{name} ({id})")
                    },
                    true,
                )]
            }
        }
    }

    pub fn text(&self, plan: &Plan) -> String {
        match self {
            Self::Sites(instance) => plan_text(instance, plan),
            Self::Rows(_) => format!(
                "{}\n\n{}",
                printable(&self.parts(plan, &[])[0].0),
                amounts_text(&self.legend(), plan)
            ),
        }
    }

    pub fn json(&self, plan: &Plan) -> Value {
        match self {
            Self::Sites(_) => json!(plan),
            Self::Rows(_) => json!({"id": plan.sites[0], "objectives": plan.objectives}),
        }
    }

    /// Adds what a reader needs to make sense of arrays of objectives.
    pub fn with_legend(&self, mut json: Value) -> Value {
        match self {
            Self::Sites(instance) => with_legend(instance, json),
            Self::Rows(table) => {
                json["objective_names"] = table.criteria().into();
                json
            }
        }
    }
}

/// A plan's sites, open ones included, each with whether all `others` have it too. The shared ones
/// come first, so that they have the same numbers in every plan.
pub fn listed_sites(instance: &Instance, plan: &Plan, others: &[Plan]) -> Vec<(u32, bool)> {
    let others = Vec::from_iter(others.iter().map(|other| instance.whole_plan(&other.chosen)));
    let mut sites: Vec<_> = instance
        .whole_plan(&plan.chosen)
        .into_iter()
        .map(|site| (site, others.iter().all(|other| other.contains(&site))))
        .collect();
    sites.sort_by_key(|&(_, is_shared)| !is_shared);
    sites
}
