//! A person at the terminal.

use super::matter::Matter;
use super::person::{Person, Reply};
use super::{read_line, wording};
use crate::cli::output::{columns, print};
use crate::error::Result;
use crate::text::percent;
use crate::text::{counted, printable};
use crate::{Conflict, Question, Recommendation};
use crate::{Plan, RankedPlan};

/// Longer site names are cut, so that two plans fit side by side.
const NAME_WIDTH: usize = 36;

pub struct Terminal<'a>(pub Matter<'a>);

impl Terminal<'_> {
    fn side_by_side(&self, plans: &[Plan; 2]) -> String {
        let [a, b] = [0, 1].map(|side| self.0.parts(&plans[side], &plans[1 - side]));
        let cell = |(name, is_shared): (String, bool)| {
            format!(
                "{} {}",
                if is_shared { ' ' } else { '*' },
                String::from_iter(name.chars().take(NAME_WIDTH))
            )
        };
        let headings = ["A", "B"].map(|letter| format!("  {}", self.0.heading(letter)));
        let key = self.0.instance().map(|_| "(* in this plan only)".into());
        let mut sites = vec![Vec::from_iter(headings.into_iter().chain(key))];
        let row = |place: usize| {
            [&a, &b].map(|side| side.get(place).cloned().map(cell).unwrap_or_default()).into()
        };
        sites.extend((0..a.len().max(b.len())).map(row));
        let mut objectives = vec![vec![String::new(), "A".into(), "B".into()]];
        let contrasts = wording::contrasts(&self.0.legend(), plans).into_iter();
        objectives.extend(contrasts.map(|row| {
            [row.label].into_iter().chain(row.amounts).chain([row.difference]).collect()
        }));
        format!("{}\n\n{}", columns(&sites, 3), columns(&objectives, 1))
    }
}

impl Person for Terminal<'_> {
    fn compare(&mut self, question: &Question) -> Result<Reply> {
        print(&format!(
            "\n{}\n\n{}\n",
            wording::status(question),
            self.side_by_side(&question.plans)
        ))?;
        loop {
            print("Which is better? Type a, b, same, undo or stop.")?;
            let Some(word) = read_line() else { return Ok(Reply::Stop) };
            if let Some(reply) = Reply::from_word(&word) {
                return Ok(reply);
            }
        }
    }

    fn may_drop(&mut self, conflict: &Conflict) -> Result<bool> {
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

    fn accept(&mut self, recommendation: &Recommendation) -> Result<bool> {
        print(&recommendation_text(self.0, recommendation)).map(|()| true)
    }
}

pub fn recommendation_text(matter: Matter, recommendation: &Recommendation) -> String {
    let chance = |chance: &Option<f64>| {
        chance.map(|c| format!(" (chance of being your best: {})", percent(c))).unwrap_or_default()
    };
    let Recommendation { plan, confidence, runners_up, .. } = recommendation;
    let heading = format!(
        "\nRecommended {}, after {}{}",
        matter.noun(),
        counted(recommendation.questions, "question"),
        chance(confidence)
    );
    let mut parts = vec![heading, matter.text(plan)];
    for (place, RankedPlan { plan: other, chance: odds }) in (1..).zip(runners_up) {
        let names: Vec<String> =
            matter.parts(other, plan).iter().map(|site| printable(&site.0)).collect();
        let amounts = matter.legend().formatted(&other.objectives, 4).join(" | ");
        parts.push(format!(
            "Runner-up {place}{}\n  {}\n  {amounts}",
            chance(odds),
            names.join("; ")
        ));
    }
    let priority = |(label, share): (String, &f64)| {
        vec![label, format!("{:>3.0}%", 100.0 * share), "#".repeat((40.0 * share).round() as usize)]
    };
    let priorities: Vec<_> = matter
        .legend()
        .each(|own| &own.label)
        .into_iter()
        .zip(&recommendation.priorities)
        .map(priority)
        .collect();
    parts.extend([
        format!("Your priorities, near this {}\n{}", matter.noun(), columns(&priorities, 3)),
        recommendation.notes.join("\n"),
    ]);
    parts.join("\n\n")
}
