//! A decision by the guided method.

use super::{Conclusion, Decision, RUNNERS_UP, Reply, percent};
use crate::error::Result;
use crate::guided::candidates::Candidates;
use crate::guided::taste::Family;
use crate::guided::{Guided, Priorities};
use crate::objectives::kernel::evaluate;
use crate::random::Random;

pub fn decide(decision: &mut Decision) -> Result<()> {
    let (instance, p) = (decision.instance, decision.transcript.p());
    let candidates = Candidates::new(instance, instance.choices(p)?, None);
    // The state after each answer, so that an undo costs nothing.
    let mut states = vec![Guided::new(
        instance,
        candidates,
        Random::new(&[decision.transcript.seed(), p as u64]),
        true,
    )];
    loop {
        let answered = decision.transcript.count();
        states.truncate(answered + 1);
        for number in states.len()..=answered {
            let (plans, answer) = decision.transcript.get(number);
            let mut next = states[number - 1].clone();
            next.tell(plans.each_ref().map(|plan| evaluate(instance, plan).costs()), answer);
            states.push(next);
        }
        let guided = &states[answered];
        let reply = match guided.question().filter(|_| answered < decision.most_questions) {
            Some(pair) => decision.ask(
                pair.map(|point| point.plan.clone()),
                Some(guided.recommendation().1),
                Vec::new(),
            )?,
            None => Reply::Stop,
        };
        if reply == Reply::Stop && decision.conclude(&conclusion(guided, answered))? {
            return Ok(());
        }
    }
}

fn conclusion(guided: &Guided, questions: usize) -> Conclusion {
    let Priorities { importance, families, expected_slips } = guided.priorities();
    let ranked = [guided.recommendation()].into_iter().chain(guided.runners_up(RUNNERS_UP));
    let (family, chance) =
        families.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).expect("there are families");
    let manner = match family {
        Family::Sum => "trade the objectives against each other at steady rates",
        Family::Maximum => "judge a plan by its weakest objective",
        Family::Blend => "trade the objectives, with extra weight on the weakest",
        Family::Curved => "mind an objective more or less as it gets worse",
        Family::Bent => "have levels past which an objective counts for much more",
        Family::Stepped => "have levels that a plan should not pass at all",
        Family::Choquet => "weigh some objectives together, not one by one",
    };
    let notes = [
        (questions == 0).then(|| "No question was answered, so this shows nothing of your priorities.".into()),
        (questions > 0 && chance >= 0.5).then(|| format!("The likeliest reading ({}) is that you {manner}.", percent(chance))),
        (expected_slips >= 0.5).then(|| format!("About {expected_slips:.0} of your answers did not fit the rest, and counted for less.")),
        (!guided.is_exact()).then(|| {
            "There are too many plans to list, so the chances are among those that a search found; a better plan may exist.".into()
        }),
    ];
    Conclusion {
        ranking: ranked.map(|(point, chance)| (point.plan.clone(), Some(chance))).collect(),
        questions,
        importance,
        notes: notes.into_iter().flatten().collect(),
        dropped: Vec::new(),
    }
}
