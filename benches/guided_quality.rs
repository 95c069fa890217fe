//! How often `guided` recommends the best plan, and whether its confidence is honest.
//!
//! `cargo bench --bench guided_quality -- [TRIALS [SEED]]`: trials for each kind of person,
//! instance and p.

mod common;

use std::collections::BTreeMap;

use nemoloc::unstable::{
    Guided, PAPER_USERS, Scale, SiteSearch, Space, Unwatched, User, candidates, resized, survey,
};
use nemoloc::{Answer, Instance, Random};
use rayon::prelude::*;

type Costs = [f64; 5];
type Value = Box<dyn Fn(&Costs) -> f64>;

/// The name, the rate of wrong answers, and the most questions.
const PEOPLE: [(&str, f64, usize); 11] = [
    ("paper N", 0.0, 20),
    ("paper D", 0.0, 20),
    ("random sum", 0.0, 20),
    ("random maximum", 0.0, 20),
    ("product", 0.0, 20),
    ("targets", 0.0, 20),
    ("near-lexicographic", 0.0, 20),
    ("ordered average", 0.0, 20),
    ("distance to ideal", 0.0, 20),
    ("paper N, 10% wrong", 0.1, 30),
    ("paper D, 10% wrong", 0.1, 30),
];

/// `all` spans every plan, and `front` the Pareto front.
fn person(kind: &str, trial: usize, all: Scale, front: Scale, random: &mut Random) -> Value {
    let weights = [(); 5].map(|()| -(1.0 - random.unit()).ln());
    let dot = move |levels: Costs| levels.iter().zip(weights).map(|(x, w)| x * w).sum::<f64>();
    let scale = if trial.is_multiple_of(2) { all } else { front };
    match kind {
        "random sum" => Box::new(move |costs| dot(scale.normalised(costs))),
        "random maximum" => Box::new(move |costs| {
            all.deviations(costs).iter().zip(weights).map(|(x, w)| x * w).fold(0.0, f64::max)
        }),
        "product" if trial.is_multiple_of(2) => {
            Box::new(move |costs| dot(costs.map(|c| c.signum() * c.abs().ln())))
        }
        "product" => Box::new(move |costs| dot(front.normalised(costs).map(|x| -(1.05 - x).ln()))),
        "targets" => {
            let targets = [(); 5].map(|()| 0.1 + 0.4 * random.unit());
            let penalty = [
                |x: f64| 20.0 * x * x,
                |x: f64| 5.0 * x,
                |x: f64| if x > 0.0 { 0.3 + x } else { 0.0 },
            ][trial % 3];
            Box::new(move |costs| {
                let levels = front.normalised(costs);
                dot(std::array::from_fn(|k| {
                    0.2 * levels[k] + penalty((levels[k] - targets[k]).max(0.0))
                }))
            })
        }
        "near-lexicographic" => {
            let mut ranks = [0, 1, 2, 3, 4];
            random.shuffle(&mut ranks);
            // Half of them see no difference within a twentieth of the first objective's range.
            let in_steps = trial % 4 == 3;
            Box::new(move |costs| {
                let term = |(x, rank): (f64, i32)| {
                    if in_steps && rank == 0 { (x * 20.0).floor() } else { x * 0.1f64.powi(rank) }
                };
                scale.normalised(costs).into_iter().zip(ranks).map(term).sum()
            })
        }
        "ordered average" => Box::new(move |costs| {
            let mut levels = scale.normalised(costs);
            levels.sort_by(f64::total_cmp);
            levels.iter().zip([1.0, 2.0, 3.0, 4.0, 5.0]).map(|(x, w)| x * (w + weights[0])).sum()
        }),
        "distance to ideal" => {
            Box::new(move |costs| dot(scale.normalised(costs).map(|x| x.powi(3))))
        }
        _ => {
            let user = User::from_paper(
                PAPER_USERS[trial % 6 + if kind.starts_with("paper D") { 6 } else { 0 }],
            )
            .unwrap();
            Box::new(move |costs| user.value(&all, costs))
        }
    }
}

struct Outcome {
    case: String,
    kind: usize,
    questions: usize,
    best_after_12: bool,
    best: bool,
    in_top_percent: bool,
    confidence: f64,
}

fn trials(name: &str, instance: &Instance, p: usize, count: usize, seed: u64) -> Vec<Outcome> {
    let survey = survey(instance, p, &Unwatched).unwrap();
    let space = Space::new(instance, p.into()).unwrap();
    let candidates = candidates(&space, Some(&survey.clone().widened()), &Unwatched).unwrap();
    let mut front = Scale::EMPTY;
    survey.front.iter().for_each(|point| front.include(&point.costs));
    let trial = |number: usize| {
        let (kind, trial) = (number / count, number % count);
        let (shape, wrong, most) = PEOPLE[kind];
        let key = |purpose| Random::new(&[seed, p as u64, number as u64, purpose]);
        let (value, mut slips) = (person(shape, trial, survey.scale, front, &mut key(0)), key(1));
        let betters = |guided: &Guided| {
            let recommended = value(&resized(&guided.recommendation().0.costs));
            survey.front.iter().filter(|point| value(&point.costs) < recommended).count()
        };
        let mut guided = Guided::new(candidates.clone(), key(2), false);
        let (mut questions, mut after_12) = (0, None);
        while questions < most
            && let Some(pair) = guided.question().map(|pair| pair.map(|point| point.costs))
        {
            let sign = if slips.chance(wrong) { -1.0 } else { 1.0 };
            let [a, b] = pair.map(|costs| sign * value(&resized(&costs)));
            guided.record_answer(pair, Answer::preferring_lower(a, b), &SiteSearch::new(&space));
            questions += 1;
            after_12 = after_12.or((questions == 12).then(|| betters(&guided)));
        }
        let ahead = betters(&guided);
        Outcome {
            case: format!("{name}, p = {p}"),
            kind,
            questions,
            best_after_12: after_12.unwrap_or(ahead) == 0,
            best: ahead == 0,
            in_top_percent: ahead * 100 < survey.front.len(),
            confidence: guided.recommendation().1,
        }
    };
    (0..PEOPLE.len() * count).into_par_iter().map(trial).collect()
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
        "\n| {heading} | Runs | Questions | Best after 12 | Best at the end | In the best 1% | Stated chance |"
    );
    println!("| --- |{}", " ---: |".repeat(6));
    for ((_, label), runs) in groups {
        let mean = |of: &dyn Fn(&Outcome) -> f64| {
            runs.iter().map(|run| of(run)).sum::<f64>() / runs.len() as f64
        };
        let share = |of: fn(&Outcome) -> bool| 100.0 * mean(&|run| f64::from(u8::from(of(run))));
        println!(
            "| {label} | {} | {:.1} | {:.1}% | {:.1}% | {:.1}% | {:.1}% |",
            runs.len(),
            mean(&|run| run.questions as f64),
            share(|run| run.best_after_12),
            share(|run| run.best),
            share(|run| run.in_top_percent),
            100.0 * mean(&|run| run.confidence),
        );
    }
}

fn main() {
    let mut numbers = std::env::args().filter_map(|word| word.parse::<u64>().ok());
    let (count, seed) = (numbers.next().unwrap_or(24) as usize, numbers.next().unwrap_or(1));
    let mut outcomes = Vec::new();
    for (name, instance) in common::paper_sized() {
        outcomes.extend([4, 5].into_iter().flat_map(|p| trials(name, &instance, p, count, seed)));
    }
    print_table("Person", &outcomes, |run| Some((run.kind, PEOPLE[run.kind].0.into())));
    print_table("The paper's users on", &outcomes, |run| {
        (run.kind < 2).then(|| (0, run.case.clone()))
    });
    print_table("Stated chance", &outcomes, |run| {
        let bands = [
            (0.98, "98% or more"),
            (0.9, "90 to 98%"),
            (0.7, "70 to 90%"),
            (0.5, "50 to 70%"),
            (0.0, "under 50%"),
        ];
        bands
            .iter()
            .position(|band| run.confidence >= band.0)
            .map(|band| (band, bands[band].1.into()))
    });
}
