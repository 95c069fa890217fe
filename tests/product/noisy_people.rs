//! People who blur close plans: what `decide` tells them, and the study's users with noise.

use nemoloc::ndarray::Array2;
use nemoloc::{Alternatives, Decision, DecisionSettings, Random, Recommendation};
use serde_json::Value;

use crate::common::{Scratch, TOWN, assert_mentions, in_repository};
use crate::decisions::converse_with;

const ROWS: usize = 150;
const CRITERIA: usize = 3;

/// Rows on a sphere, so that each is the best for some weights.
fn table(random: &mut Random) -> (Alternatives, Array2<f64>) {
    let mut amounts = Array2::from_shape_fn((ROWS, CRITERIA), |_| random.unit());
    for mut row in amounts.rows_mut() {
        let length = row.dot(&row).sqrt();
        row.mapv_inplace(|own| 1.0 - own / length);
    }
    let names = |count: usize| Vec::from_iter((0..count).map(|own| format!("n{own}")));
    (Alternatives::new(&names(ROWS), &names(CRITERIA), &[], amounts.view()).unwrap(), amounts)
}

/// The advice to someone with random weights and this much Gumbel noise, and its true loss.
fn advise(seed: u64, noise: f64) -> (Recommendation, f64) {
    let random = &mut Random::new(&[seed]);
    let (table, amounts) = table(random);
    let weights = [(); CRITERIA].map(|()| 0.1 + random.unit());
    let value = |amounts: &[f64]| amounts.iter().zip(weights).map(|(x, w)| x * w).sum::<f64>();
    let mut values = Vec::from_iter(amounts.as_slice().unwrap().chunks(CRITERIA).map(value));
    values.sort_by(f64::total_cmp);
    let way = values[ROWS / 2] - values[0];

    let mut settings = DecisionSettings::default();
    settings.show = 4;
    let mut decision = Decision::among(&table, &settings).unwrap();
    while let Some(question) = decision.question() {
        let mut blur = || noise * way * (-(1.0 - random.unit()).ln()).ln();
        let seen =
            Vec::from_iter(question.shown().iter().map(|own| value(&own.objectives) + blur()));
        decision.pick((0..4).min_by(|&a, &b| seen[a].total_cmp(&seen[b])).unwrap()).unwrap();
    }
    let advice = decision.recommendation();
    let loss = (value(&advice.plan.objectives) - values[0]) / way;
    (advice, loss)
}

#[test]
fn an_exact_person_is_told_a_high_chance_and_one_who_blurs_a_low_one() {
    const PEOPLE: u64 = 12;
    let [exact, blurring] =
        [0.0, 0.1].map(|noise| Vec::from_iter((0..PEOPLE).map(|seed| advise(seed, noise))));
    let mean = |runs: &[(Recommendation, f64)], of: fn(&(Recommendation, f64)) -> f64| {
        runs.iter().map(of).sum::<f64>() / PEOPLE as f64
    };
    assert_eq!(mean(&exact, |run| run.1), 0.0);
    assert!(mean(&exact, |run| run.0.confidence.unwrap()) > 0.9);
    let stated = mean(&blurring, |run| run.0.confidence.unwrap());
    let pleased = mean(&blurring, |run| f64::from(run.1 == 0.0));
    assert!(stated < 0.8 && (stated - pleased).abs() < 0.25, "{stated}, {pleased}");
    assert!(mean(&blurring, |run| run.0.questions as f64) < 25.0);
    let [expected, lost] =
        [mean(&blurring, |run| run.0.expected_loss.unwrap()), mean(&blurring, |run| run.1)];
    assert!(lost < 0.04 && (0.3..3.0).contains(&(expected / lost)), "{expected}, {lost}");

    let has_equals = |advice: &Recommendation| advice.runners_up.iter().any(|own| own.is_as_good);
    assert!(!exact.iter().any(|run| has_equals(&run.0)));
    assert!(blurring.iter().filter(|run| has_equals(&run.0)).count() > 6);
    for (advice, _) in exact.iter().chain(&blurring) {
        assert!(advice.runners_up.iter().all(|own| own.expected_loss >= advice.expected_loss));
        assert_eq!(advice.summary.as_ref().unwrap().contains("as good as"), has_equals(advice));
    }
}

#[test]
fn the_terminal_the_page_and_a_program_are_told_the_same() {
    let town = Scratch::with_town(40);
    let flags = format!("{TOWN} --p 4 --show 4 --questions 2 --save answers.json");
    let end = converse_with(&town, &flags, |_| "same").pop().unwrap();
    let summary = end["summary"].as_str().unwrap();
    let loss = 100.0 * end["expected_loss"].as_f64().unwrap();
    let digits = usize::from(loss < 9.95);
    assert_mentions(summary, &["as good as this plan", &format!("lose {loss:.digits$}%")]);
    let others = end["runners_up"].as_array().unwrap();
    let as_good = others.iter().filter(|own| own["is_as_good"] == true).count();

    let shown = town.ok(&format!("decide {flags} --html plan.html"));
    let page = town.read("plan.html");
    assert!(shown.contains(summary) && page.contains(summary));
    assert_eq!(
        [shown.matches(": as good").count(), page.matches("(as good)").count()],
        [as_good; 2]
    );
}

#[test]
fn the_search_while_a_person_thinks_depends_on_neither_time_nor_threads() {
    // At p = 12 the plans come from a search.
    let town = Scratch::with_town(60);
    let [hasty, slow] = [(1, 0), (3, 300)].map(|(threads, milliseconds)| {
        converse_with(&town, &format!("{TOWN} --p 12 --questions 3 --threads {threads}"), |_| {
            std::thread::sleep(std::time::Duration::from_millis(milliseconds));
            "a"
        })
    });
    assert_eq!(hasty.len(), 4);
    assert_eq!(hasty, slow);
}

#[test]
fn users_with_noise_err_on_close_calls_under_every_algorithm_that_asks() {
    let town = Scratch::with_town(40);
    let sweep = format!("sweep {TOWN} --p 4 --runs 1 --generations 80 --algorithms nich1,guided");
    town.ok(&format!("{sweep} --users N,n~3.0,N~50gumbel --trace trace.jsonl"));
    let events = Vec::from_iter(
        town.read("trace.jsonl").lines().map(|line| serde_json::from_str::<Value>(line).unwrap()),
    );
    let share_wrong = |user: &str| {
        let own = events.iter().filter(|own| own["user"] == user && own["event"] == "question");
        own.clone().filter(|own| own["wrong"] == true).count() as f64 / own.count() as f64
    };
    let [exact, slight, heavy] = ["N", "N~3", "N~50gumbel"].map(share_wrong);
    assert!(exact == 0.0 && slight < heavy && heavy > 0.15, "{slight}, {heavy}");
    assert_mentions(&town.read("results/sweep.json"), &["\"format\":4"]);
    assert_mentions(&town.read("results/tables.md"), &["Noisy users"]);

    for (user, words) in
        [("N~0", "above 0"), ("N~nan", "above 0"), ("N~x", "no user"), ("Q~3", "no user")]
    {
        town.refuses(&format!("{sweep} --users {user} --out other"), &[words]);
    }
}

/// `tests/formats/4` must never be edited.
#[test]
fn format_4_still_opens() {
    let scratch = Scratch::with_copy_of(&in_repository("tests/formats/4"));
    let before = scratch.rows("sweep/runs.csv");
    let progress = scratch.expect(0, "sweep --config study.toml --out sweep --runs 3").1;
    assert_mentions(&progress, &["4 runs to do, 8 already stored"]);
    let after = scratch.rows("sweep/runs.csv");
    assert!(before.iter().all(|old| after.contains(old)));

    scratch.replace("study.toml", "noise = 0.1", "noise = 0.2");
    scratch.refuses("sweep --config study.toml --out sweep", &["\"own\" has other numbers"]);
    scratch.replace("study.toml", "noise = 0.2", "noise = 3");
    scratch.refuses("sweep --config study.toml --out sweep", &["study.toml", "3% is 0.03"]);
}
