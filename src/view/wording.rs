//! What the terminal and the browser both say of plans.

use super::service::{people, share_of_people};
use crate::base::text::percent;
use crate::decide::{Conflict, Question};
use crate::location::comparison::Comparison;
use crate::location::instance::Instance;
use crate::location::solve::each_size::EachSize;
use crate::model::End;
use crate::model::Plan;
use crate::model::legend::{Caption, Legend};
use crate::preference::Answer;
use crate::subject::Subject;

pub const LETTERS: [&str; 4] = ["A", "B", "C", "D"];

/// `Plan A`.
pub fn heading(subject: &Subject, letter: &str) -> String {
    let (initial, rest) = subject.noun().split_at(1);
    format!("{}{rest} {letter}", initial.to_uppercase())
}

/// The names of a plan's parts, each with whether it need not be marked as different from `others`.
pub fn parts(subject: &Subject, plan: &Plan, others: &[Plan]) -> Vec<(String, bool)> {
    match subject {
        Subject::Sites(instance) => {
            let label = |site: u32| instance.sites().label(site as usize).to_string();
            let listed = listed_sites(instance, plan, others);
            listed.into_iter().map(|(site, is_shared)| (label(site), is_shared)).collect()
        }
        Subject::Rows(table) => {
            let id = &plan.sites[0];
            let name = &table.rows().names[plan.chosen[0] as usize];
            let has_own_name = !name.is_empty() && name != id;
            vec![(if has_own_name { format!("{name} ({id})") } else { id.clone() }, true)]
        }
        Subject::Testbed(_) => plan.sites.iter().map(|part| (part.clone(), true)).collect(),
    }
}

/// A plan's sites, open ones included, each with whether all `others` have it too. The shared ones
/// come first, so that they have the same numbers in every plan.
pub fn listed_sites(instance: &Instance, plan: &Plan, others: &[Plan]) -> Vec<(u32, bool)> {
    let others = Vec::from_iter(others.iter().map(|other| instance.whole_plan(&other.chosen)));
    let is_shared = |site: &u32| others.iter().all(|other| other.contains(site));
    let (shared, own): (Vec<u32>, Vec<u32>) =
        instance.whole_plan(&plan.chosen).into_iter().partition(is_shared);
    shared.into_iter().chain(own).map(|site| (site, is_shared(&site))).collect()
}

/// Several plans in one objective.
pub struct Contrast {
    pub amounts: Vec<String>,
    /// The places of the best plans; empty if all are equal.
    pub best: Vec<usize>,
    pub difference: String,
}

/// `amounts` has each plan's objectives.
pub fn contrasts(legend: &Legend, amounts: &[Vec<f64>], names: &[&str]) -> Vec<Contrast> {
    let contrast = |(k, caption): (usize, &Caption)| {
        let own = Vec::from_iter(amounts.iter().map(|plan| plan[k]));
        let better = if caption.better == End::High { f64::max } else { f64::min };
        let top = own.iter().copied().fold(own[0], better);
        let next = own.iter().copied().filter(|&amount| amount != top).reduce(better);
        let best =
            Vec::from_iter((0..own.len()).filter(|&place| next.is_some() && own[place] == top));
        let difference = next.map_or("equal".into(), |next| {
            let gap = (top - next).abs();
            let share = match 100.0 * gap / next.abs() {
                share @ ..1000.0 => format!(" ({share:.1}%)"),
                _ => String::new(),
            };
            let leaders = Vec::from_iter(best.iter().map(|&place| names[place])).join(", ");
            let degree = if own.len() == 2 { "better" } else { "best" };
            format!("{leaders} {degree} by {}{share}", caption.notation.write(gap, 2))
        });
        let amounts = own.iter().map(|&amount| caption.notation.write(amount, 4)).collect();
        Contrast { amounts, best, difference }
    };
    legend.0.iter().enumerate().map(contrast).collect()
}

/// `12.0% better`, `0.4% worse` or `the same`.
pub fn change(better: End, before: f64, after: f64) -> String {
    if before == after {
        return "the same".into();
    }
    let word = if better.cost(after) < better.cost(before) { "better" } else { "worse" };
    match 100.0 * ((after - before) / before).abs() {
        ..0.05 => format!("under 0.1% {word}"),
        share @ ..1000.0 => format!("{share:.1}% {word}"),
        _ => format!("far {word}"),
    }
}

/// Who gains and who loses, in a sentence.
pub fn tally(instance: &Instance, comparison: &Comparison) -> String {
    let who = |count: f64| match count {
        0.0 => "no people".into(),
        _ => format!("{} people ({})", people(count), share_of_people(instance, count)),
    };
    format!(
        "The trip gets shorter for {}, and longer for {}.",
        who(comparison.nearer),
        who(comparison.farther)
    )
}

pub const OVERLOADED: &str = "Today's sites lack the capacity for everyone, so today's figures are \
    those of everyone going to the nearest.";

/// The sizes without a plan, in a sentence for each reason.
pub fn sizes_left_out(each: &EachSize) -> Vec<String> {
    let list = |sizes: &[usize]| Vec::from_iter(sizes.iter().map(usize::to_string)).join(", ");
    let mut sentences = Vec::new();
    if !each.infeasible.is_empty() {
        sentences.push(format!("No plan is within the limits at p = {}.", list(&each.infeasible)));
    }
    if !each.unsolved.is_empty() {
        let sizes = list(&each.unsolved);
        sentences
            .push(format!("No plan was found in time at p = {sizes}, though there may be one."));
    }
    sentences
}

/// What to say beside a question.
pub fn status(question: &Question) -> String {
    let Question { number, most, confidence, .. } = question;
    let chance = confidence
        .filter(|_| *number > 1)
        .map(|c| format!(" The favourite's chance of being your best: {}.", percent(c)));
    let dropped = question.dropped.iter().map(|number| format!(" Answer {number} was dropped."));
    format!(
        "Question {number} of at most {most}.{}{}",
        chance.unwrap_or_default(),
        String::from_iter(dropped)
    )
}

pub fn objection(conflict: &Conflict) -> String {
    let said = match conflict.answer {
        Answer::A => "A is better",
        Answer::B => "B is better",
        Answer::Same => "they are equally good",
    };
    format!(
        "Your last answer does not fit the earlier ones. In question {} you said that {said}.",
        conflict.number
    )
}

pub const IF_KEPT: &str =
    "If you keep every answer that conflicts, your last one is dropped instead.";
