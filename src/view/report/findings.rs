//! What a sweep found, in a few sentences and one table.

use std::collections::BTreeMap;

use serde::Serialize;

use super::comparisons;
use crate::base::text::{duration, grouped, significant};
use crate::model::algorithm::Algorithm;
use crate::preference::tally::Tally;
use crate::study::design::NO_SIZE;
use crate::study::design::Shard;
use crate::study::folder::Results;
use crate::study::record::Record;
use crate::study::statistics::{Summary, mean};

/// One algorithm over all its cells.
#[derive(Serialize)]
pub struct Standing {
    algorithm: Algorithm,
    rate: f64,
    successes: String,
    /// The mean over all runs, as a number and as a percentage.
    gap: f64,
    gap_text: String,
    generations: String,
    questions: String,
    time: String,
}

#[derive(Serialize)]
pub struct Findings {
    pub lead: Vec<String>,
    /// What a reader must know before trusting the figures.
    pub caveats: Vec<String>,
    pub standings: Vec<Standing>,
    pub effort: Vec<String>,
}

pub fn by_algorithm<'a>(
    records: impl IntoIterator<Item = &'a Record>,
) -> BTreeMap<Algorithm, Vec<&'a Record>> {
    let mut runs = BTreeMap::<_, Vec<_>>::new();
    for run in records {
        runs.entry(run.cell.algorithm).or_default().push(run);
    }
    runs
}

fn standing(algorithm: Algorithm, runs: &[&Record]) -> Standing {
    let won = || runs.iter().filter(|run| run.success);
    let average = |applies: bool, measure: fn(&Record) -> usize| {
        let values: Vec<f64> = won().map(|run| measure(run) as f64).collect();
        mean(&values).filter(|_| applies).map_or("–".into(), |mean| format!("{mean:.1}"))
    };
    let rate = 100.0 * won().count() as f64 / runs.len() as f64;
    let gap = runs.iter().map(|run| run.brsd).sum::<f64>() / runs.len() as f64;
    Standing {
        algorithm,
        rate,
        gap,
        gap_text: format!("{}%", significant(100.0 * gap, 3)),
        successes: format!(
            "{rate:.1}% ({} of {})",
            grouped(won().count() as f64),
            grouped(runs.len() as f64)
        ),
        generations: average(algorithm != Algorithm::Guided, |run| run.generations),
        questions: average(algorithm.asks(), |run| run.questions),
        time: duration(runs.iter().map(|run| run.seconds).sum::<f64>() / runs.len() as f64),
    }
}

impl Findings {
    pub fn of(results: &Results, summaries: &[Summary]) -> Self {
        let standings: Vec<Standing> =
            by_algorithm(&results.records).iter().map(|(&a, runs)| standing(a, runs)).collect();
        let best = |kind: fn(Algorithm) -> bool| {
            standings
                .iter()
                .rev()
                .filter(|s| kind(s.algorithm))
                .max_by(|a, b| a.rate.total_cmp(&b.rate).then(b.gap.total_cmp(&a.gap)))
        };
        let is_best_known = results.manifest.optima.iter().any(|optimum| !optimum.exact);
        let goal = if is_best_known {
            "the optimal or best-known plan"
        } else {
            "the user's optimal plan"
        };
        let sentence = |kind: fn(Algorithm) -> bool, who: &str| {
            let Standing { algorithm, rate, successes, gap_text, questions, .. } = best(kind)?;
            let reached =
                format!("{goal} in {successes} of runs, after {questions} questions on average");
            Some(match algorithm {
                Algorithm::Guided if *rate == 0.0 => {
                    format!("{who} never recommended {goal}; its mean gap is {gap_text}.")
                }
                _ if *rate == 0.0 => format!(
                    "{who} never reached {goal}; {algorithm} came nearest, with a mean gap of \
                     {gap_text}."
                ),
                Algorithm::Guided => format!("{who} recommended {reached}."),
                _ if algorithm.asks() => {
                    format!("{who} did best as {algorithm}: it reached {reached}.")
                }
                _ => format!(
                    "Of the algorithms that know the user's function, {algorithm} did best, with \
                     {successes}."
                ),
            })
        };
        let lead = [
            sentence(|algorithm| algorithm.ask_every().is_some(), "NEMO-II-Ch"),
            sentence(|algorithm| !algorithm.asks(), "The algorithms that know the user's function"),
            sentence(|algorithm| algorithm == Algorithm::Guided, "guided"),
        ];
        let caveats = caveats(results, standings.iter().any(|s| s.algorithm == Algorithm::Guided));
        Self {
            lead: lead.into_iter().flatten().chain(comparisons::sentences(summaries)).collect(),
            caveats,
            standings,
            effort: effort(&results.records),
        }
    }
}

fn caveats(results: &Results, has_guided: bool) -> Vec<String> {
    let manifest = &results.manifest;
    let mut unproven: Vec<String> =
        manifest.optima.iter().filter(|o| !o.exact).map(|o| o.p.to_string()).collect();
    unproven.dedup();
    let wanted: usize = manifest.cells.iter().map(|request| request.runs).sum();
    let shard = if manifest.shard == Shard::WHOLE {
        String::new()
    } else {
        format!(" (shard {})", String::from(manifest.shard))
    };
    let mut revisions = BTreeMap::<u32, usize>::new();
    for run in results.records.iter() {
        *revisions.entry(run.revision).or_default() += 1;
    }
    let all = [
        (revisions.len() > 1).then(|| {
            let counts = revisions.iter().map(|(revision, runs)| format!("{runs} of revision {revision}"));
            format!(
                "The runs come from several revisions of the method ({}), which differ in speed and can \
                 give another run for the same seed. runs.csv names each run's revision.",
                Vec::from_iter(counts).join(", ")
            )
        }),
        (!unproven.is_empty()).then(|| {
            let cause = match manifest.optima[0].p {
                NO_SIZE => "The Pareto front is not known".into(),
                _ => format!("At p = {} there are too many plans to enumerate", unproven.join(", ")),
            };
            let mut of_bests = String::new();
            for p in &unproven {
                let optimum = manifest.optima.iter().find(|own| own.p.to_string() == *p);
                if let Some(names) = optimum.map(|own| &own.proven_bests).filter(|own| !own.is_empty()) {
                    of_bests += &format!(" At p = {p} the best is proven for {}.", names.join(", "));
                }
            }
            format!(
                "{cause}. Success and BRSD are measured against best-known values from a search, \
                 which are not proven optimal.{of_bests}"
            )
        }),
        has_guided.then(|| {
            "The test for guided is stricter: its one recommended plan must be optimal when it stops. \
             The others succeed as soon as the optimum is anywhere in their population."
                .into()
        }),
        (results.records.len() < wanted)
            .then(|| format!("This is part of a sweep{shard}: {} of {wanted} runs.", results.records.len())),
    ];
    all.into_iter().flatten().collect()
}

fn effort(records: &[Record]) -> Vec<String> {
    let mut tally = Tally::default();
    for run in records.iter() {
        tally += run.tally;
    }
    let total = records.iter().fold(0.0, |total, run| total + run.seconds);
    let named = tally.evaluation_seconds + tally.lp_seconds + tally.nelder_mead_seconds;
    // A run that spreads over threads can spend more in its parts than on the clock.
    let share = |seconds: f64| format!("{:.1}%", 100.0 * seconds / total.max(named).max(1e-12));
    let count = |number: u64| grouped(number as f64);
    let mut lines = vec![
        format!(
            "{} runs took {} in all: evaluation {}, LP {}, Nelder-Mead with its LPs {}, the rest {}.",
            grouped(records.len() as f64),
            duration(total),
            share(tally.evaluation_seconds),
            share(tally.lp_seconds),
            share(tally.nelder_mead_seconds),
            share((total - named).max(0.0))
        ),
        format!(
            "{} LPs ({} in numerical trouble), {} pivots, {} reused answers (kept witnesses and refusals).",
            count(tally.lps),
            count(tally.troubled),
            count(tally.pivots),
            count(tally.reused)
        ),
    ];
    if tally.lane_steps > 0.0 {
        lines.push(format!(
            "Lane occupancy {:.1}%: {} of the pivots were made in batches, one LP to a lane.",
            100.0 * tally.lane_pivots as f64 / tally.lane_steps,
            count(tally.lane_pivots)
        ));
    }
    lines
}
