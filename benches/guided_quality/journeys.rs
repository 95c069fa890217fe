//! Real answers: 388 people each chose nine times between two rail journeys (Axhausen and others, 2008).
//! Each choice is predicted from that person's earlier ones.

use std::path::Path;

use nemoloc::Random;
use nemoloc::unstable::{Belief, Candidates, MANNERS, Manner, Observation, Point, resized};
use rayon::prelude::*;

use crate::table::{mean, percent, print_header, print_row};

/// Time, cost, headway and changes; less is better.
const CRITERIA: usize = 4;
/// The logit's coefficients have long stopped moving by then.
const NEWTON_ROUNDS: usize = 300;
/// The lower ends of the bands of stated chance.
const BANDS: [f64; 5] = [0.5, 0.6, 0.7, 0.8, 0.9];

struct Choice {
    journeys: [[f64; CRITERIA]; 2],
    pick: usize,
}

impl Choice {
    /// Of the journey that was taken, over the other.
    fn savings(&self) -> [f64; CRITERIA] {
        std::array::from_fn(|k| self.journeys[1 - self.pick][k] - self.journeys[self.pick][k])
    }
}

/// Each person's choices, in order.
fn read(path: &Path) -> Vec<Vec<Choice>> {
    let mut reader = csv::Reader::from_path(path).unwrap();
    let rows: Vec<Vec<f64>> = reader.deserialize().map(Result::unwrap).collect();
    let choice = |row: &Vec<f64>| Choice {
        journeys: [resized(&row[2..]), resized(&row[2 + CRITERIA..])],
        pick: row[1] as usize - 1,
    };
    rows.chunk_by(|a, b| a[0] == b[0]).map(|own| own.iter().map(choice).collect()).collect()
}

/// The chance that the belief gave each choice just before it was made. The person's journeys are the
/// candidates, and so fix the scale.
fn predictions(manners: &[(Manner, f64)], choices: &[Choice], seed: u64) -> Vec<f64> {
    let journeys = choices.iter().flat_map(|choice| &choice.journeys);
    let points = journeys.map(|own| Point { costs: resized(own), plan: Vec::new() });
    let candidates = Candidates::exact(points.collect(), CRITERIA);
    let mut belief = Belief::of_manners(manners, CRITERIA, &mut Random::new(&[seed]));
    let predict = |choice: &Choice| {
        let shown = choice.journeys.map(|own| candidates.regrets(&resized(&own)));
        let answer = |pick: usize| Observation { shown: shown.into(), pick: Some(pick) };
        // "Same" was not on offer.
        let chances = [0, 1].map(|pick| belief.chance_of(&answer(pick)));
        belief.record(answer(choice.pick), false);
        chances[choice.pick] / (chances[0] + chances[1])
    };
    choices.iter().map(predict).collect()
}

fn logit_chance(coefficients: &[f64; CRITERIA], choice: &Choice) -> f64 {
    let lead: f64 = coefficients.iter().zip(choice.savings()).map(|(own, x)| own * x).sum();
    1.0 / (1.0 + (-lead).exp())
}

/// The greatest likelihood, by Newton's method on one coefficient at a time.
fn fit_logit(people: &[Vec<Choice>]) -> [f64; CRITERIA] {
    let mut coefficients = [0.0; CRITERIA];
    for k in (0..CRITERIA).cycle().take(NEWTON_ROUNDS * CRITERIA) {
        let mut slope = 0.0;
        let mut curvature = 0.0;
        for choice in people.iter().flatten() {
            let chance = logit_chance(&coefficients, choice);
            let saving = choice.savings()[k];
            slope += (1.0 - chance) * saving;
            curvature += chance * (1.0 - chance) * saving * saving;
        }
        coefficients[k] += slope / curvature;
    }
    coefficients
}

/// `people` has the chance of each choice that each person made.
fn print_scores(name: &str, people: &[Vec<f64>]) {
    let all = people.concat();
    let late = Vec::from_iter(people.iter().flat_map(|own| &own[own.len() - 4..]).copied());
    let log_loss = |chances: &[f64]| format!("{:.3}", mean(chances, |chance| -chance.ln()));
    let stated = |chance: &f64| chance.max(1.0 - chance);
    let is_right = |chance: &f64| f64::from(*chance > 0.5);
    let mut cells = vec![name.into(), log_loss(&all), log_loss(&late)];
    for low in BANDS {
        let is_in = |chance: &f64| BANDS.iter().rfind(|own| **own <= stated(chance)) == Some(&low);
        let own = Vec::from_iter(all.iter().copied().filter(is_in));
        let [says, is] = [mean(&own, stated), mean(&own, is_right)].map(percent);
        cells.push(format!("{says}, {is} ({})", own.len()));
    }
    print_row(cells);
}

/// The people in even places of the file are for tuning, and the others for the report.
pub fn print(path: &Path, is_tuning: bool) {
    let everyone = read(path);
    let people = Vec::from_iter(everyone.iter().skip(usize::from(!is_tuning)).step_by(2));
    // Someone careful or hurried, who never blurs. Half of a slip falls on "same".
    let slipping = |rate: f32| Manner { slips: 2.0 * rate / (1.0 + rate), ..Manner::CAREFUL };
    let without_blur = [(slipping(0.003), 0.7), (slipping(0.1), 0.3)];

    let bands = BANDS.map(|low| format!("Says {}+, is (choices)", percent(low)));
    let headings = ["Model", "Log loss", "Of the last four"].map(String::from);
    print_header(headings.into_iter().chain(bands));
    for (name, manners) in [("Without blur", &without_blur[..]), ("`guided`", &MANNERS)] {
        let of_person = |person: usize| predictions(manners, people[person], person as u64);
        print_scores(name, &(0..people.len()).into_par_iter().map(of_person).collect::<Vec<_>>());
    }
    let coefficients = fit_logit(&everyone);
    let of_person =
        |own: &&Vec<Choice>| own.iter().map(|c| logit_chance(&coefficients, c)).collect();
    print_scores("One logit for everyone", &Vec::from_iter(people.iter().map(of_person)));
}
