//! A decision by the paper's method. An undo replays the run, which takes milliseconds.

use super::{Conclusion, Conflict, Decision, RUNNERS_UP, Reply};
use crate::error::Result;
use crate::evolve::location::Location;
use crate::evolve::nemo::Nemo;
use crate::evolve::population::Population;
use crate::guided::setback_shares;
use crate::objectives::kernel::evaluate;
use crate::objectives::{COUNT, Costs};
use crate::preference::Solver;
use crate::preference::model::Model;
use crate::random::Random;

const POPULATION: usize = 30;

type Run<'a> = Nemo<Location<'a>, COUNT, 1>;

pub fn decide(decision: &mut Decision, every: usize) -> Result<()> {
    loop {
        if let Some(conclusion) = run(decision, every)?
            && decision.conclude(&conclusion)?
        {
            return Ok(());
        }
    }
}

/// `None` after an undo.
fn run(decision: &mut Decision, every: usize) -> Result<Option<Conclusion>> {
    let (p, seed) = (decision.transcript.p(), decision.transcript.seed());
    let population = Population::new(
        Location::new(decision.instance, p)?,
        POPULATION,
        Random::new(&[seed, p as u64]),
    );
    let mut nemo = Run::new(population, Solver::Native.ranker(2 * POPULATION, true));
    let (mut dropped, mut untold) = (Vec::new(), Vec::new());
    for _ in 0..decision.most_questions.max(decision.transcript.count()) {
        let pair = nemo.question();
        if let Some(pair) = pair.filter(|_| nemo.questions == decision.transcript.count()) {
            match decision.ask(
                pair.map(|solution| solution.plan.0),
                None,
                std::mem::take(&mut untold),
            )? {
                Reply::Answer(_) => {}
                Reply::Undo => return Ok(None),
                Reply::Stop => break,
            }
        }
        if nemo.questions < decision.transcript.count() {
            untold = tell_next(decision, &mut nemo)?;
            dropped.extend_from_slice(&untold);
        }
        (0..every).for_each(|_| nemo.step());
    }
    Ok(Some(conclusion(&mut nemo, dropped)))
}

/// Gives the run the transcript's next answer, and returns the answers that it pushed out.
fn tell_next(decision: &mut Decision, nemo: &mut Run) -> Result<Vec<usize>> {
    let number = nemo.questions + 1;
    let (plans, answer) = decision.transcript.get(number);
    let [a, b] = plans.each_ref().map(|plan| evaluate(decision.instance, plan).0);
    let mut consent = |earlier: usize| -> Result<bool> {
        if let Some(said) = decision.transcript.consent(number, earlier) {
            return Ok(said);
        }
        let (plans, answer) = decision.transcript.get(earlier);
        let said = decision.person.may_drop(&Conflict {
            number: earlier,
            plans: plans.clone(),
            answer,
        })?;
        decision.transcript.set_consent(number, earlier, said).map(|()| said)
    };
    let mut failure = None;
    let lesson = nemo.tell([&a, &b], answer, &mut |earlier| {
        failure.is_none()
            && consent(earlier).map_err(|error| failure = Some(error)).unwrap_or(false)
    });
    failure.map_or(Ok(lesson.dropped), Err)
}

fn conclusion(nemo: &mut Run, dropped: Vec<usize>) -> Conclusion {
    let ranked = nemo.best_first();
    let costs: Vec<Costs> =
        ranked.iter().map(|solution| nemo.population.costs(&solution.objectives)).collect();
    let spreads = std::array::from_fn(|k| {
        costs.iter().map(|other| (other[k] - costs[0][k]).abs()).fold(0.0, f64::max)
    });
    let model = match nemo.beliefs.model {
        Model::Linear => {
            "A weighted sum explains your answers; the shares are those of one such sum."
        }
        Model::Choquet => {
            "No weighted sum explains your answers; the shares are those of a Choquet integral that does."
        }
    };
    let notes = [
        Some(model.into()),
        (!dropped.is_empty()).then(|| format!("Answers dropped as contradictory: {dropped:?}.")),
    ];
    Conclusion {
        importance: setback_shares(|costs| nemo.beliefs.centre.value(costs), costs[0], spreads),
        ranking: ranked
            .into_iter()
            .take(1 + RUNNERS_UP)
            .map(|solution| (solution.plan.0, None))
            .collect(),
        questions: nemo.questions,
        notes: notes.into_iter().flatten().collect(),
        dropped,
    }
}
