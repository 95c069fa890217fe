//! What the terminal and the browser both say of plans.

use serde::Serialize;

use crate::legend::Legend;
use crate::location::objectives::Plan;
use crate::preference::Answer;
use crate::text::percent;
use crate::{Conflict, Question};

#[derive(Serialize)]
pub struct Contrast {
    pub label: String,
    pub amounts: [String; 2],
    /// Each amount's size as a percentage of the greater.
    pub bars: [f64; 2],
    /// The side that is better in this objective.
    pub better: Option<usize>,
    pub difference: String,
}

pub fn contrasts(legend: &Legend, plans: &[Plan; 2]) -> Vec<Contrast> {
    let [a, b] = plans.each_ref().map(|plan| &plan.objectives);
    let contrast = |k: usize| {
        let caption = &legend.0[k];
        let (amounts, greater, gap) =
            ([a[k], b[k]], a[k].abs().max(b[k].abs()), (a[k] - b[k]).abs());
        let better = (gap > 0.0).then(|| usize::from((b[k] > a[k]) == caption.is_maximised));
        let difference = better.map_or("equal".into(), |side| {
            let share = match 100.0 * gap / amounts[1 - side].abs() {
                share @ ..1000.0 => format!(" ({share:.1}%)"),
                _ => String::new(),
            };
            format!("{} better by {}{share}", ["A", "B"][side], caption.notation.write(gap, 2))
        });
        Contrast {
            label: caption.label.clone(),
            amounts: amounts.map(|amount| caption.notation.write(amount, 4)),
            bars: amounts.map(|amount| {
                if greater > 0.0 { (1000.0 * amount.abs() / greater).round() / 10.0 } else { 0.0 }
            }),
            better,
            difference,
        }
    };
    (0..legend.count()).map(contrast).collect()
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
