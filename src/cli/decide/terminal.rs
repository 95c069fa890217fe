//! A person at the terminal.

use super::person::{Person, Reply, reply_list};
use super::read_line;
use crate::base::text::{counted, percent, printable, small_percent};
use crate::cli::against;
use crate::cli::output::{amounts_text, plan_text};
use crate::cli::output::{columns, print};
use crate::error::Result;
use crate::location::comparison::Baseline;
use crate::subject::Subject;
use crate::view::wording::{self, LETTERS};
use crate::{Conflict, Decision, Question, Recommendation};
use crate::{Plan, RankedPlan};

/// Longer site names are cut, so that the plans' columns together are no wider.
const NAMES_WIDTH: usize = 72;

pub struct Terminal<'a> {
    pub subject: &'a Subject,
    pub baseline: Option<&'a Baseline>,
}

impl Terminal<'_> {
    fn side_by_side(&self, plans: &[Plan]) -> String {
        let letters = &LETTERS[..plans.len()];
        let parts =
            Vec::from_iter(plans.iter().map(|plan| wording::parts(self.subject, plan, plans)));
        let cell = |(name, is_shared): &(String, bool)| {
            let name = String::from_iter(name.chars().take(NAMES_WIDTH / plans.len()));
            format!("{} {name}", if *is_shared { ' ' } else { '*' })
        };
        let headings =
            letters.iter().map(|letter| format!("  {}", wording::heading(self.subject, letter)));
        let key = if plans.len() == 2 { "(* in this plan only)" } else { "(* not in every plan)" };
        let mut sites =
            vec![Vec::from_iter(headings.chain(self.subject.instance().map(|_| key.into())))];
        let row = |place: usize| {
            parts.iter().map(|side| side.get(place).map(cell).unwrap_or_default()).collect()
        };
        sites.extend((0..parts.iter().map(Vec::len).max().unwrap_or(0)).map(row));
        let mut objectives =
            vec![Vec::from_iter([&[""], letters].concat().into_iter().map(String::from))];
        let legend = self.subject.legend();
        let amounts = plans.iter().map(|plan| plan.objectives.clone());
        let contrasts = wording::contrasts(&legend, &Vec::from_iter(amounts), letters);
        objectives.extend(legend.each(|own| &own.label).into_iter().zip(contrasts).map(
            |(label, row)| [label].into_iter().chain(row.amounts).chain([row.difference]).collect(),
        ));
        format!("{}\n\n{}", columns(&sites, plans.len() + 1), columns(&objectives, 1))
    }
}

impl Person for Terminal<'_> {
    fn compare(&mut self, _: &Decision, question: &Question) -> Result<Reply> {
        print(&format!(
            "\n{}\n\n{}\n",
            wording::status(question),
            self.side_by_side(&question.shown())
        ))?;
        loop {
            let degree = if question.further.is_empty() { "better" } else { "best" };
            print(&format!("Which is {degree}? Type {}.", reply_list(question)))?;
            let Some(word) = read_line() else { return Ok(Reply::Stop) };
            if let Some(reply) = Reply::from_word(&word, question) {
                return Ok(reply);
            }
        }
    }

    fn may_drop(&mut self, _: &Decision, conflict: &Conflict) -> Result<bool> {
        print(&format!(
            "\n{}\n\n{}\n\n{}",
            wording::objection(conflict),
            self.side_by_side(&conflict.plans),
            wording::IF_KEPT
        ))?;
        loop {
            print(&format!("Drop answer {}? Type yes or no.", conflict.number))?;
            match read_line().as_deref() {
                Some("y" | "yes") => return Ok(true),
                Some("n" | "no" | "stop") | None => return Ok(false),
                Some(_) => {}
            }
        }
    }

    fn accept(&mut self, _: &Decision, recommendation: &Recommendation) -> Result<bool> {
        print(&recommendation_text(self.subject, recommendation, self.baseline)).map(|()| true)
    }
}

pub fn recommendation_text(
    subject: &Subject,
    recommendation: &Recommendation,
    baseline: Option<&Baseline>,
) -> String {
    let chance = |chance: &Option<f64>| {
        chance.map(|c| format!(" (chance of being your best: {})", percent(c))).unwrap_or_default()
    };
    let Recommendation { plan, confidence, runners_up, .. } = recommendation;
    let heading = format!(
        "\nRecommended {}, after {}{}",
        subject.noun(),
        counted(recommendation.questions, "question"),
        chance(confidence)
    );
    let mut parts = vec![heading, recommended_text(subject, plan, baseline)];
    parts.extend(recommendation.summary.clone());
    for (place, runner_up) in (1..).zip(runners_up) {
        let RankedPlan { plan: other, chance: odds, expected_loss, is_as_good } = runner_up;
        let loss = expected_loss.map(|loss| format!(", expected loss {}", small_percent(loss)));
        let names: Vec<String> = wording::parts(subject, other, std::slice::from_ref(plan))
            .iter()
            .map(|site| printable(&site.0))
            .collect();
        let amounts = subject.legend().formatted(&other.objectives, 4).join(" | ");
        parts.push(format!(
            "Runner-up {place}{}{}{}\n  {}\n  {amounts}",
            chance(odds),
            loss.unwrap_or_default(),
            if *is_as_good { ": as good" } else { "" },
            names.join("; ")
        ));
    }
    let priority = |(label, share): (String, &f64)| {
        vec![label, format!("{:>3.0}%", 100.0 * share), "#".repeat((40.0 * share).round() as usize)]
    };
    let priorities: Vec<_> = subject
        .legend()
        .each(|own| &own.label)
        .into_iter()
        .zip(&recommendation.priorities)
        .map(priority)
        .collect();
    parts.extend([
        format!("Your priorities, near this {}\n{}", subject.noun(), columns(&priorities, 3)),
        recommendation.notes.join("\n"),
    ]);
    parts.join("\n\n")
}

fn recommended_text(subject: &Subject, plan: &Plan, baseline: Option<&Baseline>) -> String {
    if let Some(instance) = subject.instance() {
        return plan_text(instance, plan) + &against::text(instance, plan, baseline);
    }
    let names =
        Vec::from_iter(wording::parts(subject, plan, &[]).into_iter().map(|(name, _)| name));
    format!("{}\n\n{}", printable(&names.join(", ")), amounts_text(&subject.legend(), plan))
}
