//! The public API, on a problem that is not about places.

use nemoloc::{
    Answer, DecisionMaker, ErrorKind, Goal, Location, Problem, Random, Settings, Solution, Source,
    run,
};

/// A digit for each objective; raising one digit costs a little in all the others.
#[derive(Clone)]
struct Dials<const N: usize> {
    broken: bool,
}

impl<const N: usize> Problem<N> for Dials<N> {
    type Plan = [u8; N];

    fn goals(&self) -> [Goal; N] {
        [Goal::MaximiseToward(20.0); N]
    }

    fn random_plan(&mut self, random: &mut Random) -> [u8; N] {
        [(); N].map(|()| random.below(20) as u8)
    }

    fn vary(&mut self, parents: [&[u8; N]; 2], children: &mut [[u8; N]; 2], random: &mut Random) {
        for child in children {
            *child = std::array::from_fn(|k| parents[random.below(2)][k]);
            child[random.below(N)] = random.below(20) as u8;
        }
    }

    fn evaluate(&mut self, plan: &[u8; N]) -> [f64; N] {
        let drag =
            plan.iter().map(|&digit| f64::from(digit).powi(2)).sum::<f64>() / (20.0 * N as f64);
        plan.map(|digit| if self.broken { f64::NAN } else { f64::from(digit) - drag })
    }
}

/// The lesser of the first two objectives, for someone who minds only that: in the plan that comes
/// first, and in the best of the population. A random plan has about 0.
fn fairest<const N: usize>(population: usize, seed: u64) -> [f64; 2] {
    let worst = |objectives: &[f64; N]| objectives[0].min(objectives[1]);
    let mut settings = Settings::default();
    (settings.population, settings.seed) = (population, seed);
    (settings.generations, settings.ask_every) = (400, 4);
    let mut person = |a: &[f64; N], b: &[f64; N]| Answer::preferring_lower(-worst(a), -worst(b));
    let outcome = run(Dials { broken: false }, &mut person, &settings).unwrap();
    assert!(outcome.used_choquet && outcome.population.len() == population);
    let values = outcome.population.iter().map(|solution| worst(&solution.objectives));
    [worst(&outcome.population[0].objectives), values.fold(f64::MIN, f64::max)]
}

/// With three objectives and seed 2, some plans differ by rounding alone.
#[test]
fn answers_steer_problems_of_two_and_three_objectives_to_the_optimum() {
    for seed in 1..=3 {
        // The optima: both digits at 10 and at 15, and any other at 0.
        let runs = [(5.0, fairest::<2>(40, seed)), (7.5, fairest::<3>(30, seed))];
        for (optimum, [first, best]) in runs {
            assert!(best == optimum && first > 0.99 * optimum, "{first} and {best} of {optimum}");
        }
    }
}

/// A hundred answers do not always pin down a Choquet integral of ten objectives.
#[test]
fn answers_steer_a_problem_of_ten_objectives_close_to_the_optimum() {
    // Both digits at 19, and the others at 0.
    let optimum = 15.39;
    let shares = [1, 2, 3].map(|seed| fairest::<10>(30, seed)[0] / optimum);
    assert!(shares.iter().any(|&share| share > 0.99), "{shares:?}");
    assert!(shares.iter().sum::<f64>() / 3.0 > 0.8, "{shares:?}");
}

struct Impatient(usize);

impl DecisionMaker<[u8; 3], 3> for Impatient {
    fn compare(&mut self, _: &Solution<[u8; 3], 3>, _: &Solution<[u8; 3], 3>) -> Option<Answer> {
        self.0 = self.0.checked_sub(1)?;
        Some(Answer::Same)
    }
}

#[test]
fn a_decision_maker_can_stop_and_bad_objectives_are_an_error() {
    let outcome = run(Dials { broken: false }, &mut Impatient(4), &Settings::default()).unwrap();
    assert_eq!((outcome.questions, outcome.generations), (4, 40));
    let error = run(Dials { broken: true }, &mut Impatient(4), &Settings::default()).unwrap_err();
    assert!(error.kind() == ErrorKind::Input && error.to_string().contains("not a finite number"));
}

#[test]
fn a_plan_from_another_instance_is_taken_by_its_ids() {
    let scratch = crate::common::Scratch::with_town(6);
    let mut source = Source::default();
    let large = source.load().unwrap();
    (source.demand, source.sites) =
        (Some(scratch.path("demand.csv")), Some(scratch.path("sites.csv")));
    source.radii = Some([15.0, 30.0]);
    let small = source.load().unwrap();
    source.open = vec!["s0".into()];
    let with_open = source.load().unwrap();
    let (mut location, random) = (Location::new(&small, 2).unwrap(), &mut Random::new(&[1]));

    let mut elsewhere = Location::new(&large, 5).unwrap();
    let foreign = elsewhere.random_plan(random);
    assert_eq!(location.site_ids(&foreign), elsewhere.site_ids(&foreign));
    assert!(location.plan(&location.site_ids(&foreign)).is_err());
    assert!(
        location.evaluate_siblings([&foreign, &foreign]).as_flattened().iter().all(|x| x.is_nan())
    );
    let mut children = [foreign.clone(), foreign.clone()];
    location.vary([&foreign, &foreign], &mut children, random);
    assert!(
        children.iter().all(|child| location.plan(&location.site_ids(child)).unwrap() == *child)
    );

    let related = Location::new(&with_open, 2).unwrap().plan(&["s3".into()]).unwrap();
    assert_eq!(location.evaluate(&related), small.evaluate(&["s0".into(), "s3".into()]).unwrap());
}

#[test]
fn guided_breeds_its_way_to_the_optimum_of_two_and_of_ten_objectives() {
    fn least_dial<const N: usize>() -> [u8; N] {
        let mut settings = nemoloc::GuidedSettings::default();
        (settings.evaluations, settings.questions) = (8000, 25);
        let mut judge = |a: &[f64; N], b: &[f64; N]| Answer::preferring_lower(-a[1], -b[1]);
        let failure = nemoloc::run_guided(Dials::<N> { broken: true }, &mut judge, &settings);
        assert!(failure.unwrap_err().to_string().contains("not a finite number"));
        let advice =
            nemoloc::run_guided(Dials::<N> { broken: false }, &mut judge, &settings).unwrap();
        assert!(advice.priorities[1] > 0.5 && advice.questions > 0);
        advice.best.plan
    }
    assert_eq!(least_dial::<2>(), [0, 19]);
    assert_eq!(least_dial::<10>(), [0, 19, 0, 0, 0, 0, 0, 0, 0, 0]);
}

#[test]
fn a_testbed_is_swept_against_best_known_values_or_its_front() {
    let (folder, mut study) = (tempfile::tempdir().unwrap(), nemoloc::Study::default());
    (study.out, study.runs) = (Some(folder.path().join("searched")), Some(2));
    study.users = Some(vec!["sum1".into(), "max1".into()]);
    study.algorithms = Some(vec![nemoloc::Algorithm::EaUvf]);
    let testbed = nemoloc::Testbed::new("dials", Dials::<2> { broken: false }, ["left", "right"]);
    let searched = nemoloc::sweep_testbed(&testbed, &study, nemoloc::silent).unwrap();
    assert!(std::fs::read_to_string(searched.page).unwrap().contains("front is not known"));

    let every_plan = (0..400).map(|code: u16| [(code / 20) as u8, (code % 20) as u8]);
    let amounts = Vec::from_iter(every_plan.map(|plan| Dials { broken: false }.evaluate(&plan)));
    let known = testbed.with_front(&amounts).unwrap();
    let refusal = nemoloc::sweep_testbed(&known, &study, nemoloc::silent).err().unwrap();
    assert_eq!(refusal.reason(), nemoloc::Reason::Mismatch);
    study.out = Some(folder.path().join("known"));
    let exact = nemoloc::sweep_testbed(&known, &study, nemoloc::silent).unwrap();
    assert!(
        exact.runs.len() == 4 && exact.runs.iter().chain(&searched.runs).all(|run| run.success)
    );
}

#[test]
fn both_methods_take_a_stated_problem_and_keep_to_its_limit() {
    let mut source = Source::default();
    source.objectives = vec!["mean,count".into()];
    source.limit = vec!["max<=90".into()];
    let instance = source.load().unwrap();
    let location = Location::<2>::stated(&instance, 1..=3).unwrap();
    let value = |[mean, count]: &[f64; 2]| mean + 2.0 * count;
    let mut planner = |a: &[f64; 2], b: &[f64; 2]| Answer::preferring_lower(value(a), value(b));
    let mut raw = nemoloc::SolveSettings::default();
    raw.raw = true;
    let best = nemoloc::solve(&instance, 1..=3, &[1.0, 2.0], &raw, nemoloc::silent).unwrap().plan;

    let evolved = run(location.clone(), &mut planner, &Settings::default()).unwrap();
    let advised = nemoloc::run_guided(location.clone(), &mut planner, &Default::default()).unwrap();
    for found in [&evolved.population[0], &advised.best] {
        assert_eq!(location.site_ids(&found.plan), best.sites);
    }
    for member in &evolved.population {
        assert!(location.plan(&location.site_ids(&member.plan)).is_ok());
    }
    assert!(Location::new(&instance, 1).is_err(), "no one site has everyone within 90 km");
}
