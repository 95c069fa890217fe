//! `explore`: the known plans, and any that a person makes by hand. Requests name sites by their
//! places in the file, and change nothing.

use std::sync::Arc;

use minijinja::{Value, context};
use serde_json::json;

use super::handout::Origin;
use super::{Pages, objective_bars};
use crate::base::text::{counted, grouped};
use crate::error::{Result, refuse};
use crate::guided::candidates::Candidates;
use crate::io::export;
use crate::location::comparison::Baseline;
use crate::location::instance::Instance;
use crate::model::Costs;
use crate::model::Plan;
use crate::model::front::Point;

/// Costs this close, as a share, differ only by the order of their sums.
const ROUNDING: f64 = 1e-6;

/// A download's name, media type and content.
pub type File = (&'static str, &'static str, String);

pub struct Explorer {
    pub pages: Arc<Pages>,
    pub instance: Instance,
    pub known: Arc<Candidates>,
    /// The plan that it opens with.
    pub start: Plan,
    /// Whether a recommendation waits at `/`.
    pub has_decision: bool,
}

/// A plan's exports. GeoJSON needs coordinates.
pub fn files(instance: &Instance, plan: &Plan, baseline: Option<&Baseline>) -> Vec<File> {
    let layer = export::geojson(instance, plan, baseline);
    let layer = layer.map(|text| ("plan.geojson", "application/geo+json", text));
    [("plan.csv", "text/csv; charset=utf-8", export::csv(instance, plan, baseline))]
        .into_iter()
        .chain(layer)
        .collect()
}

pub fn handout_file(page: String) -> File {
    ("plan.html", "text/html; charset=utf-8", page)
}

/// The known plan whose worst objective is nearest its best.
pub fn balanced(instance: &Instance, known: &Candidates) -> Plan {
    let regret = |point: &&Point| known.regrets(&point.costs).into_iter().fold(0.0, f32::max);
    let point = known.points.iter().min_by(|a, b| regret(a).total_cmp(&regret(b)));
    instance.named_plan(&point.expect("there are candidates").plan)
}

fn dominates(a: &Costs, b: &Costs) -> bool {
    let is_better = |(a, b): (&f64, &f64)| *a < b - ROUNDING * b.abs();
    a.iter().zip(b).any(is_better) && a.iter().zip(b).all(|(a, b)| a <= b)
}

impl Explorer {
    pub fn page(&self, token: &str) -> String {
        let Self { pages, instance, known, .. } = self;
        let legend = instance.legend();
        let sites = instance.sites();
        let amounts = |point: &Point| {
            Vec::from_iter(
                legend.shown(&legend.amounts(&point.costs)).into_iter().map(|own| own as f32),
            )
        };
        let [worst, best] = objective_bars::ranges(&legend, Some(known), &[]);
        // Only numbers, so nothing in it can end its script element.
        let data = json!({
            "plans": Vec::from_iter(known.points.iter().map(|point| instance.whole_plan(&point.plan))),
            "amounts": Vec::from_iter(known.points.iter().map(amounts)),
            "worst": worst,
            "best": best,
            "start": instance.whole_plan(&self.start.chosen),
            "sites": pages.base_map.as_ref().map_or(&[][..], |base| &base.sites),
        });
        let mut options =
            Vec::from_iter(sites.usable().map(|site| (sites.label(site as usize), site)));
        options.sort_unstable();
        let options = options.chunk_by(|a, b| a.0 == b.0).flat_map(|namesakes| {
            namesakes.iter().map(|&(name, site)| match namesakes.len() {
                1 => (name.to_string(), site),
                _ => (format!("{name} ({})", sites.ids[site as usize]), site),
            })
        });
        let kind =
            if known.is_exact { "the whole Pareto front" } else { "the best that a search found" };
        let bests = legend.shown_labels().into_iter().zip(&known.proven_bests);
        let proven = Vec::from_iter(bests.filter(|(_, is_proven)| **is_proven).map(|own| own.0));
        let proofs = match proven.is_empty() {
            true => String::new(),
            false => format!(" Their best is proven for: {}.", proven.join("; ")),
        };
        let page = context! {
            token,
            options => Vec::from_iter(options),
            title => "Explore the plans",
            status => format!("{} at p = {}: {kind}.{proofs}", counted(known.points.len(), "plan"), pages.sizes),
            labels => legend.shown_labels(),
            data => Value::from_safe_string(data.to_string()),
            has_decision => self.has_decision,
        };
        pages.render("explore.html", page)
    }

    /// `query` has `plan=3.17.40`, and may have another such list as `pinned` or `before`.
    pub fn chosen(&self, query: &str) -> Result<String> {
        let mut plans = vec![self.plan_in(query, "plan")?];
        let mut names = vec!["Now"];
        let is_given = |(key, _): &(&str, &str)| value_of(query, key).is_some();
        if let Some((key, name)) =
            [("pinned", "Pinned"), ("before", "Before")].into_iter().find(is_given)
        {
            let other = self.plan_in(query, key)?;
            if other.sites != plans[0].sites {
                plans.push(other);
                names.push(name);
            }
        }
        let legend = self.instance.legend();
        let plan = &plans[0];
        let drawn = if names.contains(&"Pinned") { 2 } else { 1 };
        let services = self.pages.services(&plans);
        let sides = self.pages.sides(&plans, &services, &names[..drawn]);
        let part = context! {
            sides,
            objectives => objective_bars::rows(&legend, Some(&self.known), &plans, &names),
            amounts => json!(Vec::from_iter(plans.iter().map(|own| legend.shown(&own.objectives)))).to_string(),
            list => list_of(&self.instance.whole_plan(&plan.chosen)),
            today => self.pages.against_today(plan, &services[0]),
            has_layer => export::check_geojson(&self.instance).is_ok(),
            ..self.standing(plan)
        };
        Ok(self.pages.render("chosen.html", part))
    }

    pub fn file(&self, name: &str, query: &str) -> Result<Option<File>> {
        let plan = self.plan_in(query, "plan")?;
        if name == "plan.html" {
            let origin = Origin::Told("Chosen by exploring the plans.");
            return Ok(Some(handout_file(self.pages.handout(&plan, origin))));
        }
        let files = files(&self.instance, &plan, self.pages.baseline.as_deref());
        Ok(files.into_iter().find(|file| file.0 == name))
    }

    /// Whether a known plan is at least as good in everything: of those, one that changes few sites.
    fn standing(&self, plan: &Plan) -> Value {
        let costs = self.instance.legend().turned(&plan.objectives);
        let points = &self.known.points;
        let is_known = points.iter().any(|point| point.plan == plan.chosen);
        let betters =
            Vec::from_iter(points.iter().filter(|own| !is_known && dominates(&own.costs, &costs)));
        let changes =
            |point: &&&Point| point.plan.iter().filter(|own| !plan.chosen.contains(own)).count();
        let nearest =
            betters.iter().min_by_key(changes).map(|own| self.instance.whole_plan(&own.plan));
        let size = plan.sites.len();
        context! {
            is_known,
            betters => grouped(betters.len() as f64),
            nearest => nearest.as_deref().map(list_of),
            odd_size => (!self.pages.sizes.contains(size))
                .then(|| format!("It has {}, and they have {}.", counted(size, "site"), self.pages.sizes)),
        }
    }

    fn plan_in(&self, query: &str, key: &str) -> Result<Plan> {
        let list = value_of(query, key).unwrap_or("");
        let ids = self.instance.site_ids();
        let id = |word: &str| ids.get(word.parse::<usize>().ok()?).cloned();
        match list.split('.').filter(|word| !word.is_empty()).map(id).collect::<Option<Vec<_>>>() {
            Some(ids) => self.instance.checked_plan("That plan", &ids),
            None => {
                refuse!(BadSetting, "The address names a site that this instance does not have")
            }
        }
    }
}

fn value_of<'a>(query: &'a str, key: &str) -> Option<&'a str> {
    query.split('&').find_map(|pair| pair.strip_prefix(key)?.strip_prefix('='))
}

fn list_of(sites: &[u32]) -> String {
    Vec::from_iter(sites.iter().map(u32::to_string)).join(".")
}
