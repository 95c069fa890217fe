//! How good the plans of `guided` are, and whether its chances are true.
//!
//! `cargo bench --bench guided_quality -- MODE [PEOPLE [SEED [SHOW]]]`: so many people of each shape on each
//! instance, with SHOW plans a question.
//!
//! | Mode | People |
//! | --- | --- |
//! | `exact` | Of every shape, who never err |
//! | `noisy` | Sums and maxima, who err in each manner |
//! | `large` | Exact sums and maxima, on instances that are too large to enumerate |
//! | `journeys` | Real ones; with `tuning`, the half that settings may be chosen on |

#[path = "../common/mod.rs"]
mod common;
mod journeys;
mod people;
mod table;
mod trial;

use people::{Errs, MANNERS, SHAPES};
use rayon::prelude::*;
use table::{mean, percent, print_header, print_row};
use trial::{Case, Outcome};

/// A plan within this share of the best-known value counts as near it.
const NEAR: f64 = 5e-4;
/// The lower ends of the bands of stated chance.
const BANDS: [f64; 5] = [0.95, 0.8, 0.6, 0.4, 0.0];

#[derive(Clone, Copy)]
struct Design {
    people: usize,
    seed: u64,
    show: usize,
}

impl Design {
    fn outcomes(self, cases: &[Case], shapes: &[&str], errs: Errs) -> Vec<Outcome> {
        let decide = |trial: usize| {
            let case = &cases[trial / self.people / shapes.len()];
            let shape = shapes[trial / self.people % shapes.len()];
            case.decide(shape, trial % self.people, errs, self.show, self.seed)
        };
        let trials = cases.len() * shapes.len() * self.people;
        (0..trials).into_par_iter().with_max_len(1).map(decide).collect()
    }
}

fn print_heading(first: &str) {
    let rest = ["Runs", "Questions", "It says", "It is the best", "Near", "Expected loss", "Loss"];
    print_header([first].into_iter().chain(rest).map(String::from));
}

fn print_outcomes(label: &str, runs: &[Outcome]) {
    print_row([
        label.into(),
        runs.len().to_string(),
        format!("{:.1}", mean(runs, |run| run.questions as f64)),
        percent(mean(runs, |run| run.confidence)),
        percent(mean(runs, |run| run.is_best().into())),
        percent(mean(runs, |run| (run.gap <= NEAR).into())),
        format!("{:.2}%", 100.0 * mean(runs, |run| run.expected_loss)),
        format!("{:.2}%", 100.0 * mean(runs, |run| run.loss)),
    ]);
}

fn exact(design: Design) {
    let mut cases = Vec::new();
    for (name, instance) in common::paper_sized() {
        cases.extend([4, 5].map(|p| Case::new(name, &instance, p, false)));
    }
    print_heading("Person");
    let mut all = Vec::new();
    for shape in SHAPES {
        let runs = design.outcomes(&cases, &[shape], Errs::Never);
        print_outcomes(shape, &runs);
        all.extend(runs);
    }
    print_outcomes("all", &all);
}

fn noisy(design: Design) {
    let (name, instance) = &common::paper_sized()[0];
    let cases = [Case::new(name, instance, 4, false)];
    print_heading(&cases[0].name);
    let mut all = Vec::new();
    for (manner, errs) in MANNERS {
        let runs = design.outcomes(&cases, &SHAPES[..4], errs);
        print_outcomes(manner, &runs);
        all.extend(runs);
    }
    print_heading("Stated chance, from");
    for low in BANDS {
        let band = Vec::from_iter(all.extract_if(.., |run| run.confidence >= low));
        print_outcomes(&percent(low), &band);
    }
}

fn large(design: Design) {
    let mut cases = Vec::new();
    for (name, instance) in common::paper_sized() {
        cases.push(Case::new(name, &instance, 10, true));
    }
    let california = common::shared("california", [10.0, 25.0]);
    cases.extend(california.map(|instance| Case::new("california", &instance, 20, true)));
    print_heading("Instance");
    for case in cases.chunks(1) {
        for (kind, shapes) in [("sums", [SHAPES[0], SHAPES[2]]), ("maxima", [SHAPES[1], SHAPES[3]])]
        {
            let runs = design.outcomes(case, &shapes, Errs::Never);
            print_outcomes(&format!("{}, {kind}", case[0].name), &runs);
        }
    }
}

fn main() {
    let mut numbers = std::env::args().filter_map(|word| word.parse::<usize>().ok());
    let [people, seed, show] = [24, 1, 4].map(|usual| numbers.next().unwrap_or(usual));
    let design = Design { people, seed: seed as u64, show };
    let is_asked = |word: &str| std::env::args().any(|own| own == word);
    if is_asked("journeys") {
        if let Some(path) = common::shared_path("choices/swiss-route.csv") {
            journeys::print(&path, is_asked("tuning"));
        }
    } else if is_asked("noisy") {
        noisy(design);
    } else if is_asked("large") {
        large(design);
    } else {
        exact(design);
    }
}
