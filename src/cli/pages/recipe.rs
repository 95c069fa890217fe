//! The inputs and the commands that repeat a plan.

use std::io::Read;
use std::path::{Path, PathBuf};

use clap::{Args, Command};
use sha2::{Digest, Sha256};

use crate::base::text::shell_word;
use crate::cli::flags::{ARGUMENTS, InstanceFlags};
use crate::cli::wording::LETTERS;
use crate::{Decision, Plan};

/// The flags of `decide` that say only where it asks and writes, and whether each takes a value.
const CHANNELS: [(&str, bool); 7] = [
    ("web", false),
    ("jsonl", false),
    ("port", true),
    ("html", true),
    ("csv", true),
    ("geojson", true),
    ("background", true),
];

/// Each file once, with its SHA-256 unless it was a pipe.
pub fn inputs(files: &[PathBuf]) -> Vec<(String, Option<String>)> {
    let firsts = files.iter().enumerate().filter(|(at, path)| !files[..*at].contains(path));
    firsts.map(|(_, path)| (path.display().to_string(), checksum(path))).collect()
}

fn checksum(path: &Path) -> Option<String> {
    let mut file = path.is_file().then(|| std::fs::File::open(path))?.ok()?;
    let (mut hash, mut buffer) = (Sha256::new(), vec![0; 1 << 16]);
    while let count @ 1.. = file.read(&mut buffer).ok()? {
        hash.update(&buffer[..count]);
    }
    Some(hash.finalize().iter().map(|byte| format!("{byte:02x}")).collect())
}

fn arguments() -> Vec<String> {
    let words = ARGUMENTS.get().into_iter().flatten().skip(1);
    words.map(|word| word.to_string_lossy().into()).collect()
}

fn command(words: &[String]) -> String {
    words.iter().fold("nemoloc".into(), |line, word| format!("{line} {}", shell_word(word)))
}

/// The arguments that are these flags or their values, and the others.
fn split(flags: &[(&str, bool)]) -> (Vec<String>, Vec<String>) {
    let mut is_value = false;
    arguments().into_iter().partition(|word| {
        if std::mem::take(&mut is_value) {
            return true;
        }
        let name = word.strip_prefix("--").and_then(|rest| rest.split('=').next());
        let flag = flags.iter().find(|(own, _)| Some(*own) == name);
        is_value = flag.is_some_and(|&(_, takes_value)| takes_value && !word.contains('='));
        flag.is_some()
    })
}

pub fn as_run() -> String {
    command(&arguments())
}

/// It prints the plan's objectives, on any machine.
pub fn evaluation(plan: &Plan) -> String {
    let declared = InstanceFlags::augment_args(Command::new(""));
    let flags = declared
        .get_arguments()
        .filter_map(|own| Some((own.get_long()?, own.get_action().takes_values())));
    let ids = match plan.sites.iter().any(|id| id.contains([',', ';'])) {
        true => plan.sites.clone(),
        false => vec![plan.sites.join(",")],
    };
    let plan = ids.iter().map(|id| format!("--plan={id}"));
    let words = ["evaluate".into()].into_iter().chain(plan).chain(split(&Vec::from_iter(flags)).0);
    command(&Vec::from_iter(words))
}

/// It gives `guided` the same answers again. Saved ones need no such help, and may have come from
/// other questions than a fresh decision would ask.
pub fn replay(decision: &Decision) -> Option<String> {
    decision.candidates().filter(|_| split(&[("save", true)]).0.is_empty())?;
    let word = |(_, pick): (_, Option<usize>)| {
        pick.map_or("same".into(), |place| LETTERS[place].to_lowercase())
    };
    let words = Vec::from_iter(decision.answers().map(word).chain(["stop".into()]));
    Some(format!("printf '%s\\n' {} | {}", words.join(" "), command(&split(&CHANNELS).1)))
}
