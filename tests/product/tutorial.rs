//! The commands of `docs/tutorial.md` run, in their order, and print what the page shows.

#![cfg(unix)]

use std::path::Path;
use std::process::{Command, Stdio};

use crate::common::{Scratch, assert_mentions, expect_status, in_repository};

#[test]
fn the_tutorial_leads_from_two_files_to_a_page() {
    let page = std::fs::read_to_string(in_repository("docs/tutorial.md")).unwrap();
    let scratch = Scratch::new();
    let binaries = Path::new(env!("CARGO_BIN_EXE_nemoloc")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let mut printed = String::new();
    let mut shown = 0;
    for block in page.split("```").skip(1).step_by(2) {
        let (language, text) = block.split_once('\n').unwrap();
        if language == "sh" {
            let mut shell = Command::new("sh");
            shell.args(["-ec", text]).current_dir(scratch.path("")).env("PATH", &path);
            printed = expect_status(0, text, shell.stdin(Stdio::null()).output().unwrap()).0;
        } else {
            assert_mentions(&printed, &Vec::from_iter(text.lines()));
            shown += 1;
        }
    }
    assert!(shown >= 4, "{shown}");
    assert_mentions(&scratch.read("plan.html"), &["Recommended plan", "<svg", "nemoloc evaluate"]);
}
