//! The pages of `decide --web`. They are whole without scripts; one script adds the keys.

use minijinja::{Environment, Value, context};

use super::view;
use crate::decide::{Conclusion, Conflict, Question, percent};
use crate::instance::Instance;
use crate::report::map::{Map, reach};
use crate::report::render::{engine, render_with};

const TEMPLATES: [(&str, &str); 4] = [
    ("frame.html", include_str!("page/frame.html")),
    ("compare.html", include_str!("page/compare.html")),
    ("conclusion.html", include_str!("page/conclusion.html")),
    ("decide.css", include_str!("page/decide.css")),
];

pub struct Pages<'a> {
    instance: &'a Instance,
    engine: Environment<'static>,
}

impl<'a> Pages<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let mut engine = engine(&TEMPLATES);
        engine.add_global(
            "radii",
            Value::from_iter(instance.radii.map(|radius| instance.with_unit(radius))),
        );
        Self { instance, engine }
    }

    fn map(&self, title: &str, plan: &[u32], other: &[u32]) -> Option<String> {
        let Instance { demand, sites, distances, .. } = self.instance;
        let assignment = self.instance.assignment(plan);
        let map = Map { demand, sites, circles: self.instance.circles() };
        let listed: Vec<u32> =
            view::listed_sites(self.instance, plan, other).iter().map(|site| site.0).collect();
        map.draw(title, &listed, |point| reach(assignment[point].1, distances.thresholds.rounded))
    }

    fn compare(&self, token: &str, plans: &[Vec<u32>; 2], rest: Value) -> String {
        let sides = [(0, "A"), (1, "B")].map(|(side, letter)| {
            let sites = view::site_names(self.instance, &plans[side], &plans[1 - side]);
            context! { letter, sites, map => self.map(&format!("plan {letter}"), &plans[side], &plans[1 - side]) }
        });
        let contrasts = view::contrasts(self.instance, plans);
        render_with(&self.engine, "compare.html", context! { token, sides, contrasts, ..rest })
    }

    pub fn question(&self, token: &str, question: &Question) -> String {
        let progress = context! { number => question.number, most => question.most };
        let rest = context! { title => "Which plan is better?", status => view::status(question), progress };
        self.compare(token, &question.plans, rest)
    }

    pub fn conflict(&self, token: &str, conflict: &Conflict) -> String {
        let (title, status) = (
            format!("Drop answer {}?", conflict.number),
            format!("{} {}", view::objection(conflict), view::IF_KEPT),
        );
        self.compare(token, &conflict.plans, context! { title, status, progress => () })
    }

    /// Without a token it is the last page, with nothing left to press.
    pub fn conclusion(
        &self,
        token: Option<&str>,
        conclusion: &Conclusion,
        files: &[&str],
    ) -> String {
        let best = &conclusion.ranking[0].0;
        let ranking = Value::from_iter(conclusion.ranking.iter().map(|(plan, chance)| {
            let amounts = self.instance.named_plan(plan).objectives.formatted(4);
            context! { amounts, sites => view::site_names(self.instance, plan, best), chance => chance.map(percent) }
        }));
        let page = context! {
            token, files, ranking,
            title => "Recommended plan",
            map => self.map("the recommended plan", best, best),
            labels => self.instance.objective_labels(),
            importance => conclusion.importance.map(|share| (100.0 * share).round() as u32),
            questions => conclusion.questions,
            notes => conclusion.notes,
        };
        render_with(&self.engine, "conclusion.html", page)
    }
}
