//! HiGHS reads the files, and judges the proofs.

use std::ffi::CString;
use std::path::Path;
use std::time::Duration;

use highs_sys::{
    Highs_create, Highs_destroy, Highs_getModelStatus, Highs_getObjectiveValue, Highs_readModel,
    Highs_run, Highs_setBoolOptionValue, Highs_setDoubleOptionValue, MODEL_STATUS_INFEASIBLE,
    MODEL_STATUS_OPTIMAL, STATUS_ERROR,
};

use super::{ModelFile, Problem};
use crate::base::random::Random;
use crate::location::instance::synthetic::{everyday, stated};
use crate::model::Scale;
use crate::{Instance, Reason, Sizes, SolveSettings, silent, solve};

/// `None` if the model has no solution.
fn optimum(path: &Path) -> Option<f64> {
    let name = CString::new(path.to_str().unwrap()).unwrap();
    // SAFETY: the solver lives until it is destroyed here, and every text ends in a zero.
    let (status, value) = unsafe {
        let highs = Highs_create();
        Highs_setBoolOptionValue(highs, c"output_flag".as_ptr(), 0);
        for (option, value) in
            [(c"mip_rel_gap", 1e-9), (c"mip_abs_gap", 1e-9), (c"mip_feasibility_tolerance", 1e-8)]
        {
            Highs_setDoubleOptionValue(highs, option.as_ptr(), value);
        }
        assert_ne!(Highs_readModel(highs, name.as_ptr()), STATUS_ERROR);
        Highs_run(highs);
        let outcome = (Highs_getModelStatus(highs), Highs_getObjectiveValue(highs));
        Highs_destroy(highs);
        outcome
    };
    assert!([MODEL_STATUS_OPTIMAL, MODEL_STATUS_INFEASIBLE].contains(&status), "{status}");
    (status == MODEL_STATUS_OPTIMAL).then_some(value)
}

/// Returns whether the problem could be written, and has a plan.
fn assert_highs_agrees(
    seed: u64,
    instance: &Instance,
    sizes: Sizes,
    weights: &[f64],
    raw: bool,
) -> bool {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(["model.mps", "model.lp"][seed as usize / 2 % 2]);
    let Ok(file) = ModelFile::check(&path, instance, weights) else { return false };
    let settings = SolveSettings { time: Duration::from_secs(600), raw, ..Default::default() };
    let solved = solve(instance, sizes, weights, &settings, silent);
    let scale = solved.as_ref().map_or(&Scale::RAW, |solved| &solved.grounds.scale);
    file.write(&Problem { instance, sizes, weights, scale }).unwrap();
    match (solved, optimum(&path)) {
        (Ok(solved), Some(least)) => {
            let rounding = 2e-6 * if raw { least.abs().max(1.0) } else { 5.0 };
            assert!(solved.proven, "seed {seed}: {solved:?}");
            assert!((solved.value - least).abs() <= rounding, "seed {seed}: {least}, {solved:?}");
            true
        }
        (Err(error), None) if error.reason() == Reason::NoPlan => false,
        (ours, theirs) => panic!("seed {seed}: {ours:?} against {theirs:?}"),
    }
}

#[test]
fn the_model_of_any_small_problem_has_its_least_value() {
    let mut judged = 0;
    for seed in 0..200 {
        let random = &mut Random::new(&[seed]);
        let instance = stated(seed, 12, 7);
        let fewest = 1 + random.below(3);
        let mut weights = vec![0.0; instance.objectives().len()];
        for _ in 0..3 {
            let objective = random.below(weights.len());
            weights[objective] = 0.5;
        }
        let sizes = (fewest..=fewest + random.below(3)).into();
        judged += usize::from(assert_highs_agrees(seed, &instance, sizes, &weights, seed % 2 == 0));
    }
    assert!(judged >= 60, "{judged}");
}

#[test]
fn proofs_beyond_enumeration_equal_those_of_highs() {
    let mut judged = 0;
    for seed in 0..60 {
        let (instance, sizes) = everyday(seed, 70, 40, 9);
        let weights = vec![1.0; instance.objectives().len()];
        judged += usize::from(assert_highs_agrees(seed, &instance, sizes, &weights, true));
    }
    assert!(judged >= 40, "{judged}");
}
