//! Outputs lose nothing: no input, no other output, no permissions, and no queue time.

#![cfg(unix)]

use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::{Command, Output};

use crate::common::{Scratch, TOWN, assert_mentions, expect_status, in_repository};

const SWEEP: &str = "--p 2 --runs 1 --users N --algorithms ea-uvf";

#[test]
fn no_output_replaces_an_input_another_output_or_stored_results() {
    let town = Scratch::with_town(8);
    symlink("sites.csv", town.path("link")).unwrap();
    symlink("plan", town.path("dangling")).unwrap();
    fs::hard_link(town.path("demand.csv"), town.path("twin")).unwrap();
    town.write("study.toml", "runs = 1\n");
    town.ok(&format!("decide {TOWN} --p 2 --jsonl --save answers"));
    town.ok(&format!("sweep {TOWN} {SWEEP}"));
    let snapshot = || {
        fs::remove_file(town.path("dangling")).ok();
        [town.snapshot(""), town.snapshot("results")]
    };
    town.refuses(&format!("evaluate {TOWN} --plan s1 --csv plan --geojson dangling"), &["--csv"]);
    let before = snapshot();
    for (command, flags, words) in [
        ("evaluate --plan s1", "--csv results/../demand.csv", "an input"),
        ("evaluate --plan s1", "--geojson link", "sites.csv"),
        ("exact --p 2", "--front twin", "demand.csv"),
        ("solve --p 2 --weights 1,0,0,0,0", "--csv plan --geojson ./plan", "--csv"),
        ("solve --p 2 --weights 1,0,0,0,0", "--csv answers", "saved answers"),
        ("exact --p 2", "--front results/runs.journal", "sweep's results"),
        ("decide --p 2 --jsonl", "--save new --geojson new", "saved answers"),
        (&format!("sweep {SWEEP}"), "--trace results/runs.csv", "--out"),
        (&format!("sweep {SWEEP}"), "--out new --trace new/sweep.json", "--out"),
        (&format!("sweep {SWEEP}"), "--trace both --profile both", "--trace"),
        (&format!("sweep {SWEEP}"), "--profile results/plots/map-1-p2.svg", "plots"),
        (&format!("sweep {SWEEP}"), "--config study.toml --trace study.toml", "study file"),
    ] {
        town.refuses(&format!("{command} {TOWN} {flags}"), &["would replace", words]);
    }
    assert!(snapshot() == before);
    town.ok(&format!("evaluate {TOWN} --plan s1 --csv /dev/null --geojson /dev/null"));
}

#[test]
fn a_rewritten_file_keeps_its_permissions_and_its_links() {
    let town = Scratch::with_town(8);
    town.write("plan.csv", "old");
    fs::set_permissions(town.path("plan.csv"), Permissions::from_mode(0o640)).unwrap();
    symlink("plan.csv", town.path("latest")).unwrap();
    for (name, site) in [("plan.csv", "s1"), ("latest", "s2")] {
        town.ok(&format!("evaluate {TOWN} --plan {site} --csv {name}"));
        assert_eq!(town.rows("plan.csv")[0]["site_id"], site);
        assert_eq!(
            fs::metadata(town.path("plan.csv")).unwrap().permissions().mode() & 0o777,
            0o640
        );
    }
    assert!(town.path("latest").is_symlink());
}

/// Runs `submit.sh` against an `sbatch` that only logs its arguments.
fn submit(town: &Scratch, flags: &str) -> Output {
    town.write("sbatch", "#!/bin/sh\necho \"$@\" >> submitted\necho '41;north'\n");
    fs::set_permissions(town.path("sbatch"), Permissions::from_mode(0o755)).unwrap();
    let path = format!("{}:{}", town.path("").display(), std::env::var("PATH").unwrap());
    let mut command = Command::new("bash");
    command.arg(in_repository("scripts/slurm/submit.sh")).args(["4", "study"]);
    command.args(format!("{TOWN} {flags}").split(' ')).current_dir(town.path(""));
    command.env("PATH", path).env("NEMOLOC", env!("CARGO_BIN_EXE_nemoloc")).output().unwrap()
}

#[test]
fn the_slurm_script_checks_its_flags_and_follows_the_arrays_cluster() {
    let town = Scratch::with_town(8);
    for (flags, words) in [
        ("--threads 2", "CPUS"),
        ("--cache=here", "--cache"),
        ("--rnus 5", "--rnus"),
        ("--users Nobody", "no user"),
        ("--p 99", "p is 99"),
    ] {
        assert_mentions(&expect_status(2, flags, submit(&town, flags)).1, &[words]);
        assert!(!town.path("submitted").exists() && !town.path("study").exists());
    }
    expect_status(0, SWEEP, submit(&town, SWEEP));
    let submitted = town.read("submitted");
    let (array, merge) = submitted.split_once('\n').unwrap();
    assert_mentions(array, &["--array=1-4", "--open-mode=append"]);
    assert_mentions(merge, &["afterok:41 ", "--clusters=north", "--open-mode=append"]);
    assert!(!town.path("study/shard-1").exists());
}
