//! Outputs lose nothing: no input, no other output, no permissions, and no queue time.

#![cfg(unix)]

use std::fs::{self, File, Permissions};
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::{Command, Output, Stdio};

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

#[test]
fn every_command_refuses_an_unwritable_output_before_its_work() {
    let town = Scratch::with_town(8);
    town.ok(&format!("sweep {TOWN} {SWEEP}"));
    for file in ["kept", "results/runs.csv"] {
        town.write(file, "old");
        fs::set_permissions(town.path(file), Permissions::from_mode(0o444)).unwrap();
    }
    let sweep = format!("sweep {SWEEP} --out new");
    // Not even root can make a file in /proc.
    let closed = cfg!(target_os = "linux").then_some(("/proc/plan", "cannot write there"));
    for (file, words) in [("kept", "read-only")].into_iter().chain(closed) {
        for flags in [
            "evaluate --plan s1 --geojson",
            "exact --p 2 --front",
            "solve --p 2 --weights 1,0,0,0,0 --html",
            "decide --p 2 --jsonl --csv",
            "decide --p 2 --jsonl --save",
            &format!("{sweep} --trace"),
        ] {
            let (out, error) = town.expect(2, &format!("{flags} {file} {TOWN}"));
            assert_mentions(&error, &[file, words]);
            assert_eq!(out, "");
        }
    }
    town.refuses(&format!("sweep {TOWN} {SWEEP} --dry-run"), &["runs.csv", "read-only"]);
    town.refuses("report results", &["runs.csv", "read-only"]);
    assert!(town.read("kept") == "old" && !town.path("new").exists());
}

#[cfg(target_os = "linux")]
#[test]
fn a_write_that_fails_late_costs_neither_the_result_nor_the_other_files() {
    let town = Scratch::with_town(8);
    for (command, result) in [
        ("evaluate --plan s1 --html page --csv", "Mean distance"),
        ("solve --p 2 --weights 1,0,0,0,0 --html page --csv", "Mean distance"),
        ("decide --p 2 --jsonl --html page --csv", "recommendation"),
        ("exact --p 2 --front", "Pareto front"),
        (&format!("sweep {SWEEP} --trace"), "marks the best"),
    ] {
        fs::remove_file(town.path("page")).ok();
        let (out, error) = town.expect(1, &format!("{command} /dev/full {TOWN}"));
        assert_mentions(&out, &[result]);
        assert_mentions(&error, &["/dev/full: cannot write"]);
        assert_eq!(town.path("page").exists(), command.contains("page"));
    }
}

#[test]
fn answers_that_can_no_longer_be_saved_still_count() {
    let town = Scratch::with_town(14);
    fs::create_dir(town.path("gone")).unwrap();
    let mut decide = town.command(&format!("decide {TOWN} --p 3 --jsonl --save gone/answers"));
    decide.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = decide.spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    lines.next().unwrap().unwrap();
    fs::remove_dir_all(town.path("gone")).unwrap();
    child.stdin.take().unwrap().write_all(b"a\nb\nstop\n").unwrap();
    assert_mentions(&lines.last().unwrap().unwrap(), &["recommendation", "\"questions\":2"]);
    let (_, error) = expect_status(1, "decide", child.wait_with_output().unwrap());
    assert_mentions(&error, &["not saved", "error: gone/answers"]);
}

#[test]
fn standard_output_keeps_its_place_in_the_file_that_it_is_sent_to() {
    let town = Scratch::with_town(8);
    let line = format!("evaluate {TOWN} --plan s1 --geojson /dev/stdout --csv");
    let piped = town.ok(&format!("{line} /dev/stdout"));
    for (name, appends) in [("/dev/stdout", false), ("/dev/fd/1", true), ("log", true)] {
        town.write("log", "");
        let mut log = File::options().write(true).append(appends).open(town.path("log")).unwrap();
        log.write_all(b"earlier\n").unwrap();
        assert!(town.command(&format!("{line} {name}")).stdout(log).status().unwrap().success());
        assert_eq!(town.read("log"), format!("earlier\n{piped}"));
    }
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
