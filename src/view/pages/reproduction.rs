//! The inputs and the commands that repeat a plan.

use std::io::Read;
use std::path::{Path, PathBuf};

use sha2::Digest;

use crate::base::text::shell_word;
use crate::decide::Decision;
use crate::error::message;
use crate::model::Plan;
use crate::model::identity::digest;
use crate::view::wording::LETTERS;

/// Each file once, with its SHA-256 unless it was a pipe.
pub fn inputs(files: &[PathBuf]) -> Vec<(String, Option<String>)> {
    let firsts = files.iter().enumerate().filter(|(at, path)| !files[..*at].contains(path));
    firsts.map(|(_, path)| (path.display().to_string(), checksum(path))).collect()
}

fn checksum(path: &Path) -> Option<String> {
    if !path.is_file() {
        return None;
    }
    let mut file = std::fs::File::open(path).ok()?;
    let mut buffer = vec![0; 1 << 16];
    let mut is_whole = false;
    let checksum = digest(|hash| {
        while let Ok(count) = file.read(&mut buffer) {
            if count == 0 {
                is_whole = true;
                break;
            }
            hash.update(&buffer[..count]);
        }
    });
    is_whole.then_some(checksum)
}

/// The command that made a page, without the program's name.
pub struct Invocation {
    pub arguments: Vec<String>,
    /// Those that state the instance.
    pub of_instance: Vec<String>,
    /// Those that ask the same questions in the terminal, if any do.
    pub for_replay: Option<Vec<String>>,
    /// A setting of the library, as the command spells it.
    pub spell_setting: fn(&str) -> String,
}

impl Invocation {
    pub fn as_run(&self) -> String {
        command(&self.arguments)
    }

    /// A command that prints the plan's objectives, on any machine.
    pub fn evaluation(&self, plan: &Plan) -> String {
        let flag = (self.spell_setting)("plan");
        let mut words = vec!["evaluate".to_string()];
        if plan.sites.iter().any(|id| id.contains([',', ';'])) {
            words.extend(plan.sites.iter().map(|id| format!("{flag}={id}")));
        } else {
            words.push(format!("{flag}={}", plan.sites.join(",")));
        }
        words.extend_from_slice(&self.of_instance);
        command(&words)
    }

    /// A command that gives `guided` the same answers again.
    pub fn replay(&self, decision: &Decision) -> Option<String> {
        decision.candidates()?;
        let arguments = self.for_replay.as_ref()?;
        let word = |(_, pick): (_, Option<usize>)| {
            pick.map_or("same".into(), |place| LETTERS[place].to_lowercase())
        };
        let words = Vec::from_iter(decision.answers().map(word).chain(["stop".into()]));
        Some(format!("printf '%s\\n' {} | {}", words.join(" "), command(arguments)))
    }

    /// The library's guesses, in the command's own terms.
    pub fn spelled(&self, notes: &[String]) -> Vec<String> {
        notes.iter().map(|note| message::spelled(note, self.spell_setting)).collect()
    }
}

fn command(words: &[String]) -> String {
    words.iter().fold("nemoloc".into(), |line, word| format!("{line} {}", shell_word(word)))
}
