//! Sweep folders lose nothing: real kills of the real binary, growth, shards and old formats.

#![cfg(unix)]

use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::common::{Scratch, TOWN, assert_mentions, expect_status, in_repository};

const SMALL: &str = "--p 4 --users N,D --algorithms nich10,ea-uvf2 --generations 60";

fn sweep(flags: &str) -> String {
    format!("sweep {TOWN} {SMALL} {flags}")
}

fn stored(town: &Scratch, folder: &str) -> usize {
    let journal = std::fs::read(town.path(&format!("{folder}/runs.journal"))).unwrap_or_default();
    journal.iter().filter(|&&byte| byte == b'\n').count()
}

/// Starts a sweep with this disposition of SIGINT, which it would otherwise take from ours.
fn under_way(town: &Scratch, flags: &str, on_interrupt: libc::sighandler_t) -> Child {
    let mut command = town.command(&sweep(flags));
    let dispose = move || {
        // SAFETY: the disposition is the default or to ignore, and so no handler.
        unsafe { libc::signal(libc::SIGINT, on_interrupt) };
        Ok(())
    };
    // SAFETY: `signal` may be called between fork and exec.
    unsafe { command.pre_exec(dispose) };
    let before = stored(town, "results");
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    wait_for_runs(town, &mut child, before + 1);
    child
}

fn wait_for_runs(town: &Scratch, child: &mut Child, count: usize) {
    while stored(town, "results") < count {
        assert!(child.try_wait().unwrap().is_none(), "the sweep ended before it could be stopped");
        std::thread::sleep(Duration::from_millis(1));
    }
}

fn signal(child: &Child, signal: i32) {
    // SAFETY: the id is that of our own child, which has not been waited for.
    assert_eq!(unsafe { libc::kill(child.id() as i32, signal) }, 0);
}

#[test]
fn a_sweep_that_is_interrupted_killed_and_torn_ends_as_an_unbroken_one() {
    let (town, flags) = (Scratch::with_town(40), "--runs 400 --threads 1");
    town.ok(&sweep("--runs 400 --out unbroken"));
    for (stop, status) in
        [(libc::SIGINT, Some(130)), (libc::SIGTERM, Some(130)), (libc::SIGKILL, None)]
    {
        let mut child = under_way(&town, flags, libc::SIG_DFL);
        signal(&child, stop);
        assert_eq!(child.wait().unwrap().code(), status);
        let journal = town.read("results/runs.journal");
        town.write("results/runs.journal", format!("{journal}{}", &journal[..50]));
    }
    let done = stored(&town, "results");
    assert_mentions(
        &town.expect(0, &sweep(flags)).1,
        &[&format!("{} runs to do, {done} already stored", 1600 - done)],
    );
    assert_eq!(town.results("results"), town.results("unbroken"));
}

#[test]
fn an_ignored_interrupt_stays_ignored() {
    let town = Scratch::with_town(40);
    let mut child = under_way(&town, "--runs 100000 --threads 1", libc::SIG_IGN);
    signal(&child, libc::SIGINT);
    wait_for_runs(&town, &mut child, stored(&town, "results") + 100);
    signal(&child, libc::SIGTERM);
    assert_eq!(child.wait().unwrap().code(), Some(130));
}

#[test]
fn a_full_disk_and_a_damaged_line_lose_only_their_own_runs() {
    let town = Scratch::with_town(40);
    town.ok(&sweep("--runs 60 --out unbroken"));
    // A limit on file size fails a write partway, as a full disk does.
    let script = format!("trap '' XFSZ; ulimit -f 40; exec \"$0\" {}", sweep("--runs 60"));
    let limited = Command::new("bash")
        .args(["-c", &script, env!("CARGO_BIN_EXE_nemoloc")])
        .current_dir(town.path(""))
        .output();
    assert_mentions(
        &expect_status(1, &script, limited.unwrap()).1,
        &["runs.journal: cannot write"],
    );
    assert!((1..240).contains(&stored(&town, "results")));
    town.replace("results/runs.journal", "\"generations\":", "\"generations\":1");
    assert_mentions(&town.expect(0, &sweep("--runs 60")).1, &["runs.journal, line 1: damaged"]);
    assert_eq!(town.results("results"), town.results("unbroken"));
}

#[test]
fn a_second_process_is_turned_away() {
    let town = Scratch::with_town(40);
    let mut first = under_way(&town, "--runs 100000 --threads 1", libc::SIG_DFL);
    let outputs = [sweep("--runs 1"), "report results --partial".into()]
        .map(|line| town.command(&line).output().unwrap());
    first.kill().and_then(|()| first.wait()).unwrap();
    for output in outputs {
        assert_mentions(
            &expect_status(2, "a second process", output).1,
            &["another nemoloc process"],
        );
    }
}

#[test]
fn growing_a_sweep_runs_only_what_is_new() {
    let town = Scratch::with_town(40);
    town.ok(&sweep("--runs 3 --out whole"));
    town.ok(&format!(
        "sweep {TOWN} --p 4 --users D --algorithms ea-uvf2 --generations 60 --runs 2"
    ));
    let journal = town.read("results/runs.journal");
    assert_mentions(&town.expect(0, &sweep("--runs 3")).1, &["10 runs to do, 2 already stored"]);
    assert!(town.read("results/runs.journal").starts_with(&journal));
    assert_eq!(town.results("results"), town.results("whole"));
}

#[test]
fn other_settings_or_data_are_refused_and_change_nothing() {
    let town = Scratch::with_town(20);
    town.ok(&sweep("--runs 1"));
    let before = town.snapshot("results");
    town.refuses(&sweep("--seed 2"), &["seed: 1 stored, 2 given"]);
    town.refuses(
        &sweep("--population 20 --weighted"),
        &["population: 30 stored, 20 given", "weighted"],
    );
    town.refuses(&sweep("--shard 1/2"), &["shard"]);
    town.refuses(&sweep("").replace("15,30", "15,31"), &["radii"]);
    town.replace("sites.csv", "Place 3,", "Place 3,1");
    town.refuses(&sweep(""), &["distance data differs"]);
    town.replace("demand.csv", "d7,", "d777,");
    town.refuses(&sweep(""), &["demand data differs"]);
    assert_eq!(town.snapshot("results"), before);
    town.replace("results/sweep.json", "\"format\":1", "\"format\":5");
    town.refuses("report results", &["sweep.json", "newer nemoloc"]);
}

#[test]
fn shards_share_an_enumeration_and_merge_into_the_unsharded_result() {
    let town = Scratch::with_town(40);
    town.ok(&sweep("--runs 5 --out whole"));
    let shard = |index| {
        town.expect(0, &sweep(&format!("--runs 5 --shard {index}/3 --out s{index} --cache shared")))
            .1
    };
    assert_eq!([1, 2, 3].map(|index| shard(index).contains("enumerating")), [true, false, false]);
    town.refuses("report s1 s3 --out merged", &["missing runs", "p = 4, user \"N\", nich10, run"]);
    town.refuses("report s1 s2 s3 s2 --out merged", &["repeated runs", "in s2 and s2"]);
    town.ok(&sweep("--runs 5 --shard 2/3 --out odd --seed 9"));
    town.refuses("report s1 odd s3 --out merged", &["odd does not match s1", "seed"]);
    assert!(!town.path("merged").exists());
    assert_mentions(&town.ok("report s1 s3 --out merged --partial"), &["part of a sweep"]);
    town.ok("report s3 s1 s2 --out merged");
    assert_eq!(town.results("merged"), town.results("whole"));

    let journal = town.read("s1/runs.journal");
    let forged =
        journal.lines().next().unwrap()[9..].replace("\"generations\":", "\"generations\":1");
    town.write("s1/runs.journal", format!("{:08x} {forged}\n", crc32fast::hash(forged.as_bytes())));
    town.refuses("report whole s1 --out again --partial", &["1 mismatched runs"]);
}

/// `tests/formats/1` was written by the first release, and must never be edited.
#[test]
fn format_1_still_opens() {
    let scratch = Scratch::with_copy_of(&in_repository("tests/formats/1"));
    let before = scratch.rows("sweep/runs.csv");
    let (report, progress) = scratch.expect(0, "sweep --config study.toml --out sweep --runs 3");
    assert_mentions(&progress, &["6 runs to do, 12 already stored"]);
    assert!(!progress.contains("enumerating"));
    let after = scratch.rows("sweep/runs.csv");
    assert!(before.iter().all(|old| {
        after.iter().any(|new| old.iter().all(|(column, value)| new[column] == *value))
    }));
    let of_revision = |revision| after.iter().filter(|run| run["revision"] == revision).count();
    assert_eq!([of_revision("1"), of_revision("7")], [12, 6]);
    assert_mentions(&report, &["12 of revision 1, 6 of revision 7"]);
    for (file, answers) in [("guided.json", 3), ("nich.json", 25)] {
        let ending = scratch.ok(&format!(
            "decide --demand demand.csv --sites sites.csv --radii 15,30 --p 3 --jsonl --save {file}"
        ));
        assert_mentions(&ending, &[&format!("\"questions\":{answers}")]);
    }
}
