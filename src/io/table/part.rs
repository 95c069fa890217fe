//! Which sheet, layer or member of a file is meant.

use super::Origin;
use crate::base::text::{shell_word, suggestion};
use crate::error::{Result, refuse};

pub struct Part<'a> {
    pub name: &'a str,
    pub is_hidden: bool,
}

impl<'a> Part<'a> {
    pub fn visible(name: &'a str) -> Self {
        Self { name, is_hidden: false }
    }

    /// A member of an archive also answers to its bare name, without folder or extension.
    fn answers_to(&self, wanted: &str) -> bool {
        let file = self.name.rsplit('/').next().unwrap_or(self.name);
        let stem = file.rsplit_once('.').map_or(file, |(stem, _)| stem);
        [file, stem].iter().any(|name| name.eq_ignore_ascii_case(wanted))
    }

    pub fn is_named_for(&self, origin: &Origin) -> bool {
        let name = self.name.to_lowercase();
        origin.format.purpose.part_words().iter().any(|word| name.contains(word))
    }
}

/// The position of the `wanted` part; or else of the only visible one, or of the only one whose
/// name says that it is for this purpose.
pub fn choose_part(
    origin: &Origin,
    noun: &str,
    parts: &[Part],
    wanted: Option<&str>,
) -> Result<usize> {
    let file = &origin.name;
    let all = || (0..parts.len()).map(|index| (index, &parts[index]));
    if let Some(wanted) = wanted {
        let exact = all().find(|(_, part)| part.name.to_lowercase() == wanted.to_lowercase());
        let Some((index, _)) = exact.or_else(|| all().find(|(_, part)| part.answers_to(wanted)))
        else {
            let hint = suggestion(wanted, parts.iter().map(|part| part.name));
            refuse!("{file}: no {noun} is named {wanted:?}{hint}");
        };
        return Ok(index);
    }
    let mut likely: Vec<(usize, &Part)> = all().collect();
    let tests: [&dyn Fn(&Part) -> bool; 2] =
        [&|part| !part.is_hidden, &|part| part.is_named_for(origin)];
    for test in tests {
        if likely.iter().any(|(_, part)| test(part)) {
            likely.retain(|(_, part)| test(part));
        }
    }
    let (index, chosen) = match likely[..] {
        [] => refuse!("{file}: no {noun} holds a table"),
        [only] => only,
        [(_, first), ..] => {
            let names: Vec<&str> = likely.iter().map(|(_, part)| part.name).collect();
            refuse!(
                "{file}: the {noun}s {names:?} all hold tables; name one, as in {}",
                shell_word(&format!("{file}#{}", first.name))
            );
        }
    };
    let is_rival = |part: &Part| part.is_named_for(origin) || !chosen.is_named_for(origin);
    let rival = all().find(|&(other, part)| other != index && is_rival(part));
    let mut reading = format!("the {noun} {:?} was read", chosen.name);
    match rival {
        _ if chosen.is_hidden => reading += ", although it is hidden",
        Some((_, rival)) => reading += &format!(", not the hidden {:?}", rival.name),
        None if parts.len() == 1 => return Ok(index),
        None => {}
    }
    origin.notes.choice(
        chosen.is_hidden || rival.is_some(),
        file,
        reading,
        shell_word(&format!("{file}#NAME")),
    );
    Ok(index)
}
