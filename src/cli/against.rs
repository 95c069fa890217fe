//! `--against`: today's sites, and a plan beside them as text and JSON.

use std::sync::Arc;

use serde_json::{Value, json};

use super::output::{columns, print_note};
use crate::base::text::{counted, some_of};
use crate::error::Result;
use crate::location::comparison::Baseline;
use crate::view::wording;
use crate::{Instance, Plan};

#[derive(clap::Args)]
pub struct AgainstFlag {
    /// Today's sites, or any other plan, to compare with; repeatable [default: the open sites]
    #[arg(long, value_name = "ID,…")]
    against: Vec<String>,
}

impl AgainstFlag {
    pub fn load(&self, instance: &Instance) -> Result<Option<Arc<Baseline>>> {
        let named = instance.sites().find("⟨against⟩", &self.against)?;
        let unnamed = instance.open().iter().filter(|site| !named.contains(site));
        let unnamed = Vec::from_iter(unnamed.map(|&site| &instance.site_ids()[site as usize]));
        if !named.is_empty() && !unnamed.is_empty() {
            let sites = some_of(&unnamed);
            print_note(&format!(
                "warning: --against also gets the open sites, as every plan does: {sites}"
            ));
        }
        Ok(Baseline::of(instance, &self.against)?.map(Arc::new))
    }
}

/// Gives a result its key `against`, if there is a baseline.
pub fn add_json(result: &mut Value, instance: &Instance, plan: &Plan, baseline: Option<&Baseline>) {
    let Some(comparison) = baseline.map(|own| own.compare(instance, plan)) else { return };
    let mut against = json!(comparison.against);
    against["nearer"] = comparison.nearer.into();
    against["farther"] = comparison.farther.into();
    against["is_overloaded"] = comparison.is_overloaded.into();
    result["against"] = against;
}

/// Paragraphs to append to a result; none without a baseline.
pub fn text(instance: &Instance, plan: &Plan, baseline: Option<&Baseline>) -> String {
    let Some(comparison) = baseline.map(|own| own.compare(instance, plan)) else {
        return String::new();
    };
    let today = &comparison.against;
    let title = format!("Against today's {}", counted(today.sites.len(), "site"));
    let mut rows = vec![vec![title, "Today".into(), "Plan".into()]];
    for (k, caption) in instance.legend().0.into_iter().enumerate() {
        let [before, after] = [today.objectives[k], plan.objectives[k]];
        rows.push(vec![
            // The indent keeps these rows apart from the plan's own, for a script that looks for those.
            format!("  {}", caption.label),
            caption.notation.write(before, 4),
            caption.notation.write(after, 4),
            wording::change(caption.better, before, after),
        ]);
    }
    let mut text =
        format!("\n\n{}\n\n{}", columns(&rows, 1), wording::tally(instance, &comparison));
    if comparison.is_overloaded {
        text += &format!("\n{}", wording::OVERLOADED);
    }
    text
}
