//! The pages of `decide --web`, `explore` and `--html`. But for `explore`, they are whole without
//! their scripts.

mod decision;
pub mod explorer;
mod further_sites;
pub mod handout;
mod objective_bars;
pub mod reproduction;
mod today;

use std::sync::{Arc, OnceLock};

use minijinja::{Environment, Value, context};

use super::map::{self, BaseMap, PlanMap};
use super::render::{embedded, engine, render_with};
use super::service::Service;
use super::wording::{self, listed_sites};
use crate::base::progress::Unwatched;
use crate::decide::Decision;
use crate::guided::candidates::Candidates;
use crate::location::comparison::Baseline;
use crate::location::instance::places::Line;
use crate::location::space::SearchSpace;
use crate::location::{candidates, coverage};
use crate::model::Plan;
use crate::model::sizes::Sizes;
use crate::subject::Subject;
use reproduction::Invocation;

pub const SCRIPTS: [(&str, &str); 4] =
    embedded!("scripts/": "keys.js", "maps.js", "plots.js", "explore.js");
const TEMPLATES: [(&str, &str); 14] = embedded!("templates/":
    "frame.html", "parts.html", "map.html", "compare.html", "conclusion.html", "explore.html",
    "chosen.html", "handout.html", "today.html", "further.html",
    "handout.css", "pages.css", "map.css", "explore.css"
);

pub struct Pages {
    pub subject: Subject,
    /// Of the plans that objectives are set against.
    sizes: Sizes,
    /// Today's sites, if there are any.
    pub baseline: Option<Arc<Baseline>>,
    base_map: Option<BaseMap>,
    invocation: Invocation,
    found: OnceLock<Option<Arc<Candidates>>>,
    engine: Environment<'static>,
}

impl Pages {
    pub fn new(
        subject: Subject,
        sizes: Sizes,
        baseline: Option<Arc<Baseline>>,
        background: &[Line],
        invocation: Invocation,
    ) -> Self {
        let instance = subject.instance();
        let base_map = instance.and_then(|instance| map::zoomable(instance, background));
        let radii = instance
            .into_iter()
            .flat_map(|own| coverage::radii(own).into_iter().map(|radius| own.with_unit(radius)));
        let mut engine = engine(&TEMPLATES);
        engine.add_global("radii", Value::from_iter(radii));
        engine.add_global("unit", instance.map(|own| own.unit()));
        engine.add_global(
            "maps_script",
            Value::from_safe_string(include_str!("scripts/maps.js").into()),
        );
        engine.add_global("noun", subject.noun());
        engine.add_global("has_sites", instance.is_some());
        engine.add_global("has_map", base_map.is_some());
        // Tall maps stand in one row, and others in two.
        engine.add_global(
            "is_tall",
            base_map.as_ref().is_some_and(|own| 2 * own.size[1] > 3 * own.size[0]),
        );
        Self { subject, sizes, baseline, base_map, invocation, found: OnceLock::new(), engine }
    }

    /// Spares it the search for them.
    pub fn knowing(self, known: &Arc<Candidates>) -> Self {
        Self { found: Some(known.clone()).into(), ..self }
    }

    pub fn farewell(&self) -> String {
        self.render("frame.html", context! { title => "The program has ended", token => () })
    }

    fn render(&self, template: &str, context: Value) -> String {
        render_with(&self.engine, template, context)
    }

    /// The decision's candidates; or else some of its own, if a search finds any.
    pub fn known(&self, decision: Option<&Decision>) -> Option<Arc<Candidates>> {
        let find = || {
            let space = SearchSpace::new(self.subject.instance()?, self.sizes).ok()?;
            candidates::find(&space, None, &Unwatched).ok().map(Arc::new)
        };
        decision
            .and_then(Decision::candidates)
            .or_else(|| self.found.get_or_init(find).as_ref())
            .cloned()
    }

    /// `None` without coordinates. The arguments are those of [`PlanMap`].
    fn map(&self, own: &Service, listed: &[(u32, bool)], others: &[&Service]) -> Option<Value> {
        let instance = self.subject.instance()?;
        let map = PlanMap {
            base: self.base_map.as_ref()?,
            demand: instance.demand(),
            sites: instance.sites(),
            listed,
            coverage: &own.coverage,
            service: Some(own),
            others,
        };
        Some(map.layers())
    }

    /// One for each plan; none if the subject has no places.
    fn services(&self, plans: &[Plan]) -> Vec<Service<'_>> {
        let instance = self.subject.instance().into_iter();
        instance.flat_map(|own| plans.iter().map(|plan| Service::of(own, plan))).collect()
    }

    /// Each named plan's sites and map, with what sets it apart from the others. Plans past the last
    /// name serve only for that comparison.
    fn sides(&self, plans: &[Plan], services: &[Service], names: &[&str]) -> Vec<Value> {
        let instance = self.subject.instance();
        let side = |(place, (plan, name)): (usize, (&Plan, &&str))| {
            let mut map = None;
            let mut table = None;
            let mut left_out = None;
            if let Some(instance) = instance {
                let own = &services[place];
                let listed = listed_sites(instance, plan, plans);
                let others = services.iter().enumerate().filter(|(other, _)| *other != place);
                let others = Vec::from_iter(others.map(|(_, service)| service));
                map = self.map(own, &listed, &others);
                table = Some(own.site_table(&Vec::from_iter(listed.iter().map(|site| site.0))));
                left_out = others.is_empty().then(|| own.left_out());
            }
            context! { name, map, table, left_out, sites => wording::parts(&self.subject, plan, plans) }
        };
        plans.iter().zip(names).enumerate().map(side).collect()
    }
}
