//! A person at the terminal.

use super::{read_line, view};
use crate::cli::output::{columns, plan_text, print, tell};
use crate::decide::{Conclusion, Conflict, Person, Question, Reply, percent};
use crate::error::Result;
use crate::instance::Instance;
use crate::text::{counted, printable};

/// Longer site names are cut, so that two plans fit side by side.
const NAME_WIDTH: usize = 36;

pub struct Terminal<'a>(&'a Instance);

impl<'a> Terminal<'a> {
    pub fn start(instance: &'a Instance) -> Self {
        tell("finding plans to compare");
        Self(instance)
    }

    fn side_by_side(&self, plans: &[Vec<u32>; 2]) -> String {
        let [a, b] = [0, 1].map(|side| view::site_names(self.0, &plans[side], &plans[1 - side]));
        let cell = |(name, is_shared): (String, bool)| {
            format!(
                "{} {}",
                if is_shared { ' ' } else { '*' },
                String::from_iter(name.chars().take(NAME_WIDTH))
            )
        };
        let mut sites =
            vec![vec!["  Plan A".into(), "  Plan B".into(), "(* in this plan only)".into()]];
        sites.extend(a.into_iter().zip(b).map(|(a, b)| vec![cell(a), cell(b)]));
        let mut objectives = vec![vec![String::new(), "A".into(), "B".into()]];
        let contrasts = view::contrasts(self.0, plans).into_iter();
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
            view::status(question),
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
            view::objection(conflict),
            self.side_by_side(&conflict.plans),
            view::IF_KEPT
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

    fn accept(&mut self, conclusion: &Conclusion) -> Result<bool> {
        print(&conclusion_text(self.0, conclusion)).map(|()| true)
    }
}

pub fn conclusion_text(instance: &Instance, conclusion: &Conclusion) -> String {
    let chance = |chance: &Option<f64>| {
        chance.map(|c| format!(" (chance of being your best: {})", percent(c))).unwrap_or_default()
    };
    let (plan, confidence) = &conclusion.ranking[0];
    let heading = format!(
        "\nRecommended plan, after {}{}",
        counted(conclusion.questions, "question"),
        chance(confidence)
    );
    let mut parts = vec![heading, plan_text(instance, plan)];
    for (place, (other, odds)) in conclusion.ranking.iter().enumerate().skip(1) {
        let names: Vec<String> =
            view::site_names(instance, other, plan).iter().map(|site| printable(&site.0)).collect();
        let amounts = instance.named_plan(other).objectives.formatted(4).join(" | ");
        parts.push(format!(
            "Runner-up {place}{}\n  {}\n  {amounts}",
            chance(odds),
            names.join("; ")
        ));
    }
    let priority = |(label, share): (String, f64)| {
        vec![label, format!("{:>3.0}%", 100.0 * share), "#".repeat((40.0 * share).round() as usize)]
    };
    let priorities: Vec<_> =
        instance.objective_labels().into_iter().zip(conclusion.importance).map(priority).collect();
    parts.extend([
        format!("Your priorities, near this plan\n{}", columns(&priorities, 3)),
        conclusion.notes.join("\n"),
    ]);
    parts.join("\n\n")
}
