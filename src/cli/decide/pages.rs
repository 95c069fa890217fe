//! The pages of `decide --web`. They are whole without scripts; one script adds the keys.

use minijinja::{Environment, Value, context};

use super::matter::{Matter, listed_sites};
use super::wording;
use crate::location::objectives::Plan;
use crate::report::map;
use crate::report::render::{engine, render_with};
use crate::text::percent;
use crate::{Conflict, Question, Recommendation};

const TEMPLATES: [(&str, &str); 4] = [
    ("frame.html", include_str!("page/frame.html")),
    ("compare.html", include_str!("page/compare.html")),
    ("conclusion.html", include_str!("page/conclusion.html")),
    ("decide.css", include_str!("page/decide.css")),
];

pub struct Pages<'a> {
    matter: Matter<'a>,
    engine: Environment<'static>,
}

impl<'a> Pages<'a> {
    pub fn new(matter: Matter<'a>) -> Self {
        let mut engine = engine(&TEMPLATES);
        let radii = matter
            .instance()
            .into_iter()
            .flat_map(|own| own.radii().iter().map(|radius| own.with_unit(radius)));
        engine.add_global("radii", Value::from_iter(radii));
        engine.add_global("noun", matter.noun());
        engine.add_global("has_sites", matter.instance().is_some());
        Self { matter, engine }
    }

    fn map(&self, title: &str, plan: &Plan, other: &Plan) -> Option<String> {
        let instance = self.matter.instance()?;
        let listed = Vec::from_iter(listed_sites(instance, plan, other).iter().map(|site| site.0));
        map::of_plan(instance, title, plan, &listed)
    }

    fn compare(&self, token: &str, plans: &[Plan; 2], rest: Value) -> String {
        let sides = [(0, "A"), (1, "B")].map(|(side, letter)| {
            let sites = self.matter.parts(&plans[side], &plans[1 - side]);
            let map = self.map(&format!("plan {letter}"), &plans[side], &plans[1 - side]);
            context! { letter, heading => self.matter.heading(letter), sites, map }
        });
        let contrasts = wording::contrasts(&self.matter.legend(), plans);
        render_with(&self.engine, "compare.html", context! { token, sides, contrasts, ..rest })
    }

    pub fn question(&self, token: &str, question: &Question) -> String {
        let progress = context! { number => question.number, most => question.most };
        let title = format!("Which {} is better?", self.matter.noun());
        let rest = context! { title, status => wording::status(question), progress };
        self.compare(token, &question.plans, rest)
    }

    pub fn conflict(&self, token: &str, conflict: &Conflict) -> String {
        let (title, status) = (
            format!("Drop answer {}?", conflict.number),
            format!("{} {}", wording::objection(conflict), wording::IF_KEPT),
        );
        self.compare(token, &conflict.plans, context! { title, status, progress => () })
    }

    /// Without a token it is the last page, with nothing left to press.
    pub fn recommendation(
        &self,
        token: Option<&str>,
        recommendation: &Recommendation,
        files: &[&str],
    ) -> String {
        let best = &recommendation.plan;
        let others = recommendation.runners_up.iter().map(|other| (&other.plan, other.chance));
        let all = [(best, recommendation.confidence)].into_iter().chain(others);
        let ranking = Value::from_iter(all.map(|(plan, chance)| {
            let amounts = self.matter.legend().formatted(&plan.objectives, 4);
            context! { amounts, sites => self.matter.parts(plan, best), chance => chance.map(percent) }
        }));
        let importance =
            recommendation.priorities.iter().map(|share| (100.0 * share).round() as u32);
        let page = context! {
            token, files, ranking,
            title => format!("Recommended {}", self.matter.noun()),
            map => self.map("the recommended plan", best, best),
            labels => self.matter.legend().each(|own| &own.label),
            importance => importance.collect::<Value>(),
            questions => recommendation.questions,
            notes => recommendation.notes,
        };
        render_with(&self.engine, "conclusion.html", page)
    }
}
