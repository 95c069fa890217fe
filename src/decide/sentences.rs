//! What `guided` found, in words. The terminal, the pages and Python all show these.

use crate::base::text::{percent, small_percent};
use crate::guided::hypothesis::Family;
use crate::guided::verdict::Verdict;

/// A reading of the answers is told from this chance on.
const LIKELY_FAMILY: f64 = 0.5;
/// It starts at a half, so a higher one is the answers' doing.
const LIKELY_BLUR: f64 = 0.8;

/// Which others are as good, and what the person could lose. `noun` is what they choose among.
pub fn summary(verdict: &Verdict, noun: &str) -> String {
    let numbered = (1..).zip(&verdict.runners_up);
    let as_good = numbered.filter(|(_, own)| own.is_as_good).map(|(place, _)| place.to_string());
    let equals = match &Vec::from_iter(as_good)[..] {
        [] => String::new(),
        [only] => {
            format!("As far as the answers can tell, runner-up {only} is as good as this {noun}. ")
        }
        [others @ .., last] => format!(
            "As far as the answers can tell, runners-up {} and {last} are as good as this {noun}. ",
            others.join(", ")
        ),
    };
    let nine_in_ten = match verdict.loss_at_most {
        0.0 => "nothing".into(),
        loss => format!("no more than {}", small_percent(loss.max(0.001))),
    };
    format!(
        "{equals}Of what your very best {noun} gains over a middling one, you can expect to lose {} \
         by taking this; nine times in ten, {nine_in_ten}.",
        small_percent(verdict.best.expected_loss)
    )
}

/// `is_exact` says whether the candidates are all that are worth having.
pub fn notes(verdict: &Verdict, questions: usize, is_exact: bool) -> Vec<String> {
    let mut notes = Vec::new();
    let (family, chance) = verdict.family;
    if questions == 0 {
        notes.push("No question was answered, so this shows nothing of your priorities.".into());
    } else if chance >= LIKELY_FAMILY {
        notes.push(format!(
            "The likeliest reading ({}) is that you {}.",
            percent(chance),
            habit(family)
        ));
    }
    let misses = verdict.expected_misses.round();
    if verdict.blurring >= LIKELY_BLUR {
        notes.push("Your answers waver on close calls, and the chances allow for that.".into());
    } else if misses >= 1.0 {
        notes.push(format!(
            "About {misses} of your answers did not fit the rest, and counted for less."
        ));
    }
    if !is_exact {
        notes.push(
            "There are too many plans to list, so the chances are among those that a search found; a \
             better plan may exist."
                .into(),
        );
    }
    notes
}

fn habit(family: Family) -> &'static str {
    match family {
        Family::Sum => "trade the objectives against each other at steady rates",
        Family::Maximum => "judge a plan by its weakest objective",
        Family::Blend => "trade the objectives, with extra weight on the weakest",
        Family::Curved => "mind an objective more or less as it gets worse",
        Family::Bent => "have levels past which an objective counts for much more",
        Family::Stepped => "have levels that a plan should not pass at all",
        Family::Choquet => "weigh some objectives together, not one by one",
    }
}
