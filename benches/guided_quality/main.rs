//! How often `guided` recommends the best plan, and whether its confidence is honest.
//!
//! `cargo bench --bench guided_quality -- [TRIALS [SEED [SHOW]]] [large]`: trials for each kind of
//! person, instance and p, with SHOW plans a question. `large` takes instances that are too large to
//! enumerate, and the first four kinds.

#[path = "../common/mod.rs"]
mod common;
mod people;

use std::collections::BTreeMap;

use nemoloc::unstable::{
    Guided, Scale, SearchSpace, SiteSearch, Unwatched, best_known, candidates, exact, improve,
    resized,
};
use nemoloc::{Instance, Random};
use people::{Errs, PEOPLE, person};
use rayon::prelude::*;

/// The questions after which the recommendation is judged, besides the last.
const CHECKPOINTS: [usize; 3] = [8, 10, 12];

#[derive(Clone, Copy)]
struct Design {
    trials: usize,
    seed: u64,
    show: usize,
    is_large: bool,
}

struct Outcome {
    case: String,
    kind: usize,
    questions: usize,
    wrong_answers: usize,
    /// At each checkpoint, then at the end.
    is_best: Vec<bool>,
    /// In the front's best 1%; or, without the front, within 1% of the way to the candidates' median.
    is_near: bool,
    confidence: f64,
}

fn trials(name: &str, instance: &Instance, p: usize, design: Design) -> Vec<Outcome> {
    let space = SearchSpace::new(instance, p.into()).unwrap();
    let known = match design.is_large {
        true => best_known(&space, &Unwatched, &|| ()).unwrap().pareto_set(),
        false => exact(&space, &Unwatched).unwrap(),
    };
    let candidates = candidates(&space, (!design.is_large).then_some(&known), &Unwatched).unwrap();
    let mut front = Scale::EMPTY;
    candidates.points.iter().for_each(|point| front.include(&resized(&point.costs)));
    let trial = |number: usize| {
        let (kind, trial) = (number / design.trials, number % design.trials);
        let (shape, errs, most) = PEOPLE[kind];
        let key = |purpose| Random::new(&[design.seed, p as u64, number as u64, purpose]);
        let hidden = person(shape, trial, known.scale.resized(), front, &mut key(0));
        let value = |costs: &[f64; 10]| hidden(&resized(costs));
        let mut values = Vec::from_iter(candidates.points.iter().map(|point| value(&point.costs)));
        values.sort_by(f64::total_cmp);
        let median = values[values.len() / 2];

        let (mut guided, mut slips) = (Guided::new(candidates.clone(), key(2), false), key(1));
        let (mut advised, mut wrong_answers) = (vec![value(&guided.recommendation().0.costs)], 0);
        while advised.len() <= most
            && let Some(shown) = guided.question_of(design.show)
        {
            let costs = Vec::from_iter(shown.into_iter().map(|point| point.costs));
            let own = Vec::from_iter(costs.iter().map(value));
            let pick = errs.pick(&own, median - values[0], &mut slips);
            wrong_answers += usize::from(pick.is_some_and(|at| own.iter().any(|&v| v < own[at])));
            guided.record_pick(&costs, pick, Some(&mut SiteSearch::new(&space)));
            advised.push(value(&guided.recommendation().0.costs));
        }

        // The best known is what long searches with the true function find, from our plan too.
        let starts = [known.optimum(value).1, guided.recommendation().0];
        let searched = starts.iter().filter(|_| design.is_large);
        let found =
            searched.map(|start| value(&improve(&space, &start.plan, &value, &Unwatched).costs));
        let (best, questions) = (found.fold(values[0], f64::min), advised.len() - 1);
        let is_best = |asked: &usize| advised[questions.min(*asked)] <= best + 1e-7 * best.abs();
        let is_near = match design.is_large {
            true => advised[questions] - best <= 0.01 * (median - best),
            false => values.partition_point(|&own| own < advised[questions]) * 100 < values.len(),
        };
        Outcome {
            case: format!("{name}, p = {p}"),
            is_best: CHECKPOINTS.iter().chain([&questions]).map(is_best).collect(),
            confidence: guided.recommendation().1,
            kind,
            questions,
            wrong_answers,
            is_near,
        }
    };
    let kinds = if design.is_large { 4 } else { PEOPLE.len() };
    (0..kinds * design.trials).into_par_iter().map(trial).collect()
}

fn print_table<K: Ord>(
    heading: &str,
    outcomes: &[Outcome],
    group: impl Fn(&Outcome) -> Option<(K, String)>,
) {
    let mut groups = BTreeMap::<_, Vec<&Outcome>>::new();
    outcomes
        .iter()
        .filter_map(|o| Some((group(o)?, o)))
        .for_each(|(key, o)| groups.entry(key).or_default().push(o));
    println!(
        "\n| {heading} | Runs | Questions | Wrong | Best after 8 | 10 | 12 | At the end | Near | Stated chance |"
    );
    println!("| --- |{}", " ---: |".repeat(9));
    for ((_, label), runs) in groups {
        let mean = |of: &dyn Fn(&Outcome) -> f64| {
            runs.iter().map(|run| of(run)).sum::<f64>() / runs.len() as f64
        };
        let questions = mean(&|run| run.questions as f64);
        let mut shares = vec![mean(&|run| run.wrong_answers as f64) / questions];
        shares.extend(
            (0..=CHECKPOINTS.len()).map(|at| mean(&|run| u8::from(run.is_best[at]).into())),
        );
        shares.extend([mean(&|run| u8::from(run.is_near).into()), mean(&|run| run.confidence)]);
        let shares = String::from_iter(shares.iter().map(|own| format!(" {:.1}% |", 100.0 * own)));
        println!("| {label} | {} | {questions:.1} |{shares}", runs.len());
    }
}

fn band(run: &Outcome) -> Option<(usize, String)> {
    let bands = [
        (0.98, "98% or more"),
        (0.9, "90 to 98%"),
        (0.7, "70 to 90%"),
        (0.5, "50 to 70%"),
        (0.0, "under 50%"),
    ];
    bands.iter().position(|band| run.confidence >= band.0).map(|band| (band, bands[band].1.into()))
}

fn main() {
    let mut numbers = std::env::args().filter_map(|word| word.parse::<usize>().ok());
    let [trials_of_a_kind, seed, show] = [24, 1, 2].map(|usual| numbers.next().unwrap_or(usual));
    let is_large = std::env::args().any(|word| word == "large");
    let design = Design { trials: trials_of_a_kind, seed: seed as u64, show, is_large };
    let mut outcomes = Vec::new();
    for (name, instance) in common::paper_sized() {
        let sizes = if is_large { &[10][..] } else { &[4, 5] };
        outcomes.extend(sizes.iter().flat_map(|&p| trials(name, &instance, p, design)));
    }
    if let Some(instance) = is_large.then(|| common::shared("california", [10.0, 25.0])).flatten() {
        outcomes.extend(trials("california", &instance, 20, design));
    }
    print_table("Person", &outcomes, |run| Some((run.kind, PEOPLE[run.kind].0.into())));
    print_table("Instance", &outcomes, |run| {
        (is_large || run.kind < 2).then(|| (0, run.case.clone()))
    });
    let errs_on_close_calls = |run: &Outcome| matches!(PEOPLE[run.kind].1, Errs::OnCloseCalls(_));
    print_table("Stated chance", &outcomes, |run| band(run).filter(|_| !errs_on_close_calls(run)));
    print_table("The same, on close calls", &outcomes, |run| {
        band(run).filter(|_| errs_on_close_calls(run))
    });
}
