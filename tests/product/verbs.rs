//! The library's verbs: the same results as the commands, arrays in, progress and cancellation.

use std::ops::ControlFlow;
use std::path::Path;
use std::time::Duration;

use nemoloc::ndarray::{Array2, ShapeBuilder, array};
use nemoloc::{
    Algorithm, Answer, ArrayOptions, Decision, DecisionSettings, ErrorKind, FrontSettings,
    Geometry, Instance, Progress, Reason, SolveSettings, Source, Study, silent,
};
use serde_json::{Value, json};

use crate::common::{Scratch, TOWN, assert_mentions, in_repository};

fn load(town: &Scratch) -> Instance {
    let mut source = Source::default();
    (source.demand, source.sites) = (Some(town.path("demand.csv")), Some(town.path("sites.csv")));
    source.radii = Some([15.0, 30.0]);
    source.load().unwrap()
}

fn truthfully(decision: &mut Decision, most: usize) -> Vec<nemoloc::Question> {
    let mut asked = Vec::new();
    while let Some(question) = decision.question().filter(|_| asked.len() < most).cloned() {
        let [a, b] = question.plans.each_ref().map(|plan| plan.objectives[0] * plan.objectives[1]);
        decision.answer(Answer::preferring_lower(a, b)).unwrap();
        asked.push(question);
    }
    asked
}

#[test]
fn a_decision_outlives_its_instance_moves_between_threads_and_resumes_in_the_command() {
    for algorithm in [Algorithm::Guided, Algorithm::Nich(5)] {
        let town = Scratch::with_town(30);
        let mut settings = DecisionSettings::default();
        (settings.algorithm, settings.questions) = (Some(algorithm), 6);
        let unbroken =
            truthfully(&mut Decision::new(&load(&town), 3, &settings, silent).unwrap(), 6);

        settings.save = Some(town.path("answers"));
        let mut decision = Decision::new(&load(&town), 3, &settings, silent).unwrap();
        assert_eq!(decision.recommendation().questions, 0);
        let mut asked = truthfully(&mut decision, 2);
        decision.answer(Answer::Same).unwrap();
        assert_eq!(decision.recommendation().questions, 3);
        decision.undo().unwrap();
        let elsewhere = std::thread::spawn(move || (truthfully(&mut decision, 6), decision));
        let (rest, mut decision) = elsewhere.join().unwrap();
        asked.extend(rest);
        assert_eq!(asked, unbroken);
        assert_eq!(decision.answer(Answer::A).unwrap_err().reason(), Reason::BadSetting);

        let line = town.ok(&format!("decide {TOWN} --p 3 --jsonl --questions 6 --save answers"));
        let printed: Value = serde_json::from_str(&line).unwrap();
        assert_eq!(printed["recommendation"], json!(decision.recommendation().plan));
    }
}

#[test]
fn an_answer_that_cannot_be_saved_changes_nothing() {
    let (town, mut settings) = (Scratch::with_town(20), DecisionSettings::default());
    std::fs::create_dir(town.path("folder")).unwrap();
    settings.save = Some(town.path("folder/answers"));
    let mut decision = Decision::new(&load(&town), 3, &settings, silent).unwrap();
    let question = decision.question().cloned();
    std::fs::remove_dir_all(town.path("folder")).unwrap();
    assert_eq!(decision.answer(Answer::A).unwrap_err().reason(), Reason::Unwritable);
    assert_eq!((decision.answered(), decision.question()), (0, question.as_ref()));
}

/// A callback that cancels at its `count`-th call.
fn after(mut count: usize) -> impl FnMut(&Progress) -> ControlFlow<()> + Send {
    move |_| {
        count -= 1;
        if count == 0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

#[test]
fn work_that_would_take_days_can_be_cancelled() {
    let instance = Source::default().load().unwrap();
    let (mut forced, mut endless) = (FrontSettings::default(), SolveSettings::default());
    let refusal = nemoloc::front(&instance, 12, &forced, silent).unwrap_err();
    assert_eq!(refusal.reason(), Reason::TooManyPlans);
    (forced.force, endless.time) = (true, Duration::from_secs(1_000_000));
    let errors = [
        nemoloc::front(&instance, 12, &forced, after(3)).err(),
        nemoloc::solve(&instance, 40, &[1.0; 5], &endless, after(3)).err(),
        nemoloc::solve(&instance, 40, &[0.0, 0.0, 0.0, 0.0, 1.0], &endless, after(3)).err(),
        Decision::new(&instance, 20, &DecisionSettings::default(), after(1)).err(),
    ];
    assert_eq!(
        errors.map(|error| error.map(|error| error.kind())),
        [Some(ErrorKind::Cancelled); 4]
    );
}

#[test]
fn a_cancelled_sweep_keeps_its_runs_and_ends_as_the_command_does() {
    let town = Scratch::with_town(40);
    town.write("study.toml", "p = [3]\nusers = ['D']\nruns = 8\n[instance]\ndemand = 'demand.csv'\nsites = 'sites.csv'\nradii = [15, 30]\n");
    let mut study = Study::read(town.path("study.toml")).unwrap();
    study.out = Some(town.path("library"));
    let instance = study.instance.load().unwrap();
    let stop_at_five = |progress: &Progress| match progress {
        Progress::Running { done: 5.., .. } => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    };
    assert_eq!(
        nemoloc::sweep(&instance, &study, stop_at_five).err().unwrap().reason(),
        Reason::Cancelled
    );

    let mut last = None;
    let watch = |progress: &Progress| {
        last = Some(progress.clone());
        ControlFlow::Continue(())
    };
    let report = nemoloc::sweep(&instance, &study, watch).unwrap();
    let Some(Progress::Running { done, already_stored: stored @ 5..48, share: 1.0, .. }) = last
    else {
        panic!("{last:?}");
    };
    assert_eq!([done + stored, report.runs.len()], [48; 2]);
    town.ok("sweep --config study.toml");
    assert_eq!(town.results("library"), town.results("results"));

    study.seed = Some(2);
    assert_eq!(nemoloc::sweep(&instance, &study, silent).err().unwrap().reason(), Reason::Mismatch);
    study.algorithms = Some(vec![Algorithm::Nich(0)]);
    assert_eq!(
        nemoloc::sweep(&instance, &study, silent).err().unwrap().reason(),
        Reason::BadSetting
    );
}

#[test]
fn arrays_give_the_instance_that_files_do() {
    let town = Scratch::with_town(12);
    let table = |file: &str, columns: &[&str]| {
        let rows = town.rows(file);
        Array2::from_shape_fn((rows.len(), columns.len()), |(r, c)| {
            rows[r][columns[c]].parse::<f64>().unwrap()
        })
    };
    let (demand, sites) = (table("demand.csv", &["x", "y"]), table("sites.csv", &["x", "y"]));
    let (people, read) = (table("demand.csv", &["population"]), load(&town));
    let mut options = ArrayOptions::new([15.0, 30.0]);
    options.site_ids = Some(read.site_ids().to_vec());
    let length = |(point, site): (usize, usize)| {
        let [across, up] = [0, 1].map(|axis| demand[[point, axis]] - sites[[site, axis]]);
        (across * across + up * up).sqrt()
    };
    let front = |instance: &Instance| {
        nemoloc::front(instance, 3, &Default::default(), silent).unwrap().plans
    };
    for built in [
        Instance::from_coordinates(
            demand.view(),
            sites.view(),
            Geometry::Plane,
            people.column(0),
            &options,
        ),
        Instance::from_costs(
            Array2::from_shape_fn((120, 12), length).view(),
            people.column(0),
            &options,
        ),
        Instance::from_costs(
            Array2::from_shape_fn((120, 12).f(), length).view(),
            people.column(0),
            &options,
        ),
    ] {
        assert_eq!(front(&built.unwrap()), front(&read));
    }
}

#[test]
fn arrays_get_the_checks_that_files_get() {
    let (sound, people) = (array![[1.0, 2.0], [3.0, 4.0]], array![5.0, 6.0]);
    let fault = |costs: &Array2<f64>, people: &[f64], change: fn(&mut ArrayOptions)| {
        let mut options = ArrayOptions::new([2.0, 3.0]);
        change(&mut options);
        Instance::from_costs(costs.view(), people.into(), &options).err().unwrap().to_string()
    };
    for (message, words) in [
        (fault(&array![[1.0, -2.0], [3.0, 4.0]], &[5.0, 6.0], |_| {}), "row 0, column 1"),
        (fault(&array![[1.0, 2.0], [f64::NAN, 4.0]], &[5.0, 6.0], |_| {}), "with unreachable COST"),
        (fault(&array![[1e16, 2.0], [3.0, 4.0]], &[5.0, 6.0], |_| {}), "above the limit"),
        (fault(&Array2::zeros((2, 2)), &[5.0, 6.0], |_| {}), "every cost is zero"),
        (fault(&Array2::zeros((2, 0)), &[5.0, 6.0], |_| {}), "sites: there are none"),
        (fault(&sound, &[5.0], |_| {}), "1 numbers for 2"),
        (fault(&sound, &[5.0, f64::NAN], |_| {}), "people, index 1"),
        (fault(&sound, &[5.0, 6.0], |options| options.radii = Some([3.0, 2.0])), "wrong order"),
        (
            fault(&sound, &[5.0, 6.0], |options| options.site_ids = Some(vec!["a".into(); 2])),
            "repeated",
        ),
        (fault(&sound, &[5.0, 6.0], |options| options.open = vec!["7".into()]), "no site \"7\""),
    ] {
        assert_mentions(&message, &[words]);
    }
    let (swapped, mut options) =
        (array![[40.0, -118.0], [41.0, -117.0]], ArrayOptions::new([2.0, 3.0]));
    let refusal = Instance::from_coordinates(
        swapped.view(),
        sound.view(),
        Geometry::Degrees,
        people.view(),
        &options,
    );
    assert_mentions(&refusal.err().unwrap().to_string(), &["demand, row 0", "swapped"]);
    options.unreachable = Some(9.0);
    let filled =
        Instance::from_costs(array![[1f32], [f32::INFINITY]].view(), people.view(), &options)
            .unwrap();
    assert_eq!(filled.evaluate(&["0".into()]).unwrap()[1], 9.0);
    assert_mentions(&filled.warnings()[0], &["no cost for 1 pair"]);
}

#[test]
fn the_librarys_source_names_no_flag() {
    fn check(path: &Path) -> usize {
        if path.is_dir() {
            let entries = path.read_dir().unwrap().map(|entry| entry.unwrap().path());
            return entries.filter(|path| !path.ends_with("cli")).map(|path| check(&path)).sum();
        }
        let text = std::fs::read_to_string(path).unwrap();
        let code = text
            .lines()
            .filter(|line| path.extension().unwrap() == "rs" && !line.trim().starts_with("//"));
        let has_flag =
            |line: &&str| line.split("--").skip(1).any(|rest| rest.starts_with(char::is_lowercase));
        assert_eq!(code.clone().find(has_flag), None, "{}", path.display());
        code.count()
    }
    assert!(check(&in_repository("src")) > 5000);
}
