//! NEMO-II-Ch, `guided` and a small study on a knapsack with three kinds of profit. Run it with
//! `cargo run --release --example knapsack`.

use nemoloc::{Algorithm, Answer, Goal, GuidedSettings, Problem, Random, Settings, Study, Testbed};

const ITEMS: usize = 60;

#[derive(Clone)]
struct Knapsack {
    weights: Vec<f64>,
    profits: Vec<[f64; 3]>,
    capacity: f64,
}

impl Knapsack {
    /// Takes random items out until the rest fit.
    fn repair(&self, packed: &mut [bool], random: &mut Random) {
        let mut load: f64 =
            (0..ITEMS).filter(|&item| packed[item]).map(|item| self.weights[item]).sum();
        while load > self.capacity {
            let item = random.below(ITEMS);
            if std::mem::take(&mut packed[item]) {
                load -= self.weights[item];
            }
        }
    }
}

impl Problem<3> for Knapsack {
    type Plan = Vec<bool>;

    fn goals(&self) -> [Goal; 3] {
        [0, 1, 2].map(|kind| Goal::MaximiseToward(self.profits.iter().map(|item| item[kind]).sum()))
    }

    fn random_plan(&mut self, random: &mut Random) -> Vec<bool> {
        let mut packed: Vec<bool> = (0..ITEMS).map(|_| random.chance(0.5)).collect();
        self.repair(&mut packed, random);
        packed
    }

    fn vary(
        &mut self,
        parents: [&Vec<bool>; 2],
        children: &mut [Vec<bool>; 2],
        random: &mut Random,
    ) {
        for child in children {
            for (item, packed) in child.iter_mut().enumerate() {
                *packed = parents[random.below(2)][item] != random.chance(1.0 / ITEMS as f64);
            }
            self.repair(child, random);
        }
    }

    fn evaluate(&mut self, packed: &Vec<bool>) -> [f64; 3] {
        [0, 1, 2].map(|kind| {
            (0..ITEMS).filter(|&item| packed[item]).map(|item| self.profits[item][kind]).sum()
        })
    }
}

fn main() -> nemoloc::Result<()> {
    let mut random = Random::new(&[42]);
    let mut draw = || (10 + random.below(90)) as f64;
    let weights: Vec<f64> = (0..ITEMS).map(|_| draw()).collect();
    let profits = (0..ITEMS).map(|_| [draw(), draw(), draw()]).collect();
    let knapsack = Knapsack { capacity: weights.iter().sum::<f64>() / 2.0, weights, profits };

    // Someone who judges a packing by its poorest kind of profit: no weighted sum does that.
    let poorest = |profits: &[f64; 3]| profits[0].min(profits[1]).min(profits[2]);
    let mut packer =
        |a: &[f64; 3], b: &[f64; 3]| Answer::preferring_lower(-poorest(a), -poorest(b));

    let mut settings = Settings::default();
    settings.generations = 400;
    let outcome = nemoloc::run(knapsack.clone(), &mut packer, &settings)?;
    let best = &outcome.population[0];
    println!("{} questions; Choquet model: {}", outcome.questions, outcome.used_choquet);
    println!(
        "{} items, with profits {:?}",
        best.plan.iter().filter(|&&packed| packed).count(),
        best.objectives
    );

    let mut settings = GuidedSettings::default();
    settings.evaluations = 20_000;
    let advice = nemoloc::run_guided(knapsack.clone(), &mut packer, &settings)?;
    println!("guided, after {} questions: profits {:?}", advice.questions, advice.best.objectives);

    // Simulated users, measured against best-known values since the front is not given.
    let mut study = Study::default();
    study.out = Some("target/knapsack-study".into());
    study.users = Some(vec!["sum1".into(), "max1".into()]);
    study.algorithms = Some(vec![Algorithm::Nich(10), Algorithm::EaUvf1]);
    study.runs = Some(5);
    let testbed = Testbed::new("a random knapsack", knapsack, ["Value", "Comfort", "Safety"]);
    let report = nemoloc::sweep_testbed(&testbed, &study, nemoloc::silent)?;
    println!("{} runs, reported in {}", report.runs.len(), report.page.display());
    Ok(())
}
