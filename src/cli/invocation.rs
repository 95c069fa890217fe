//! The command line as it was typed, taken apart for a page that says how to repeat it.

use std::ffi::OsString;
use std::sync::OnceLock;

use clap::{Args, Command};

use super::flags::InstanceFlags;
use super::output::as_flag;
use crate::view::pages::reproduction::Invocation;

pub static ARGUMENTS: OnceLock<Vec<OsString>> = OnceLock::new();

/// A flag's long name, and whether it takes a value.
type Flag<'a> = (&'a str, bool);

/// The flags of `decide` that say only where it asks and writes.
const CHANNELS: [Flag; 7] = [
    ("web", false),
    ("jsonl", false),
    ("port", true),
    ("html", true),
    ("csv", true),
    ("geojson", true),
    ("background", true),
];

pub fn invocation() -> Invocation {
    let words = ARGUMENTS.get().into_iter().flatten().skip(1);
    let arguments = Vec::from_iter(words.map(|word| word.to_string_lossy().into_owned()));
    let declared = InstanceFlags::augment_args(Command::new(""));
    let instance_flags = declared
        .get_arguments()
        .filter_map(|flag| Some((flag.get_long()?, flag.get_action().takes_values())));
    let (of_instance, _) = split(&arguments, &Vec::from_iter(instance_flags));
    let (of_saving, _) = split(&arguments, &[("save", true)]);
    let (_, without_channels) = split(&arguments, &CHANNELS);
    // Saved answers need no replay, and may have come from other questions than a fresh decision asks.
    let for_replay = of_saving.is_empty().then_some(without_channels);
    Invocation { arguments, of_instance, for_replay, spell_setting: as_flag }
}

/// The arguments that are these flags or their values, and the others.
fn split(arguments: &[String], flags: &[Flag]) -> (Vec<String>, Vec<String>) {
    let mut is_value = false;
    arguments.iter().cloned().partition(|word| {
        if std::mem::take(&mut is_value) {
            return true;
        }
        let name = word.strip_prefix("--").and_then(|rest| rest.split('=').next());
        let flag = flags.iter().find(|(own, _)| Some(*own) == name);
        is_value = flag.is_some_and(|&(_, takes_value)| takes_value && !word.contains('='));
        flag.is_some()
    })
}
