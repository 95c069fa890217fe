//! Study files: the settings of a sweep, in TOML.

use std::path::Path;

use super::settings::Study;
use crate::base::files;
use crate::base::text::suggestion;
use crate::error::{Error, Reason, Result, refuse};

const FORMAT: u32 = 2;

impl Study {
    /// Reads a study file. Its inputs are relative to it, and its outputs to the current folder.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let mut study = parse(path)?;
        if !study.top_objectives.is_empty() && !study.instance.objectives.is_empty() {
            refuse!(
                BadSetting,
                "{}: objectives stands both at the top and in [instance]",
                path.display()
            );
        }
        study.instance.objectives.append(&mut study.top_objectives);
        study.instance.limit.append(&mut study.top_limits);
        let folder = path.parent().unwrap_or(Path::new(""));
        study.instance.rebase(folder);
        study.knapsack = study.knapsack.map(|file| folder.join(file));
        Ok(study)
    }
}

fn parse(path: &Path) -> Result<Study> {
    let name = path.display();
    let text = files::read_text(path)?;
    if text.trim().is_empty() {
        refuse!("{name}: the file is empty");
    }
    let study: Study = toml::from_str(&text).map_err(|fault| {
        let line = fault
            .span()
            .map_or(0, |span| text.bytes().take(span.start).filter(|&byte| byte == b'\n').count());
        let shown = text.lines().nth(line).unwrap_or("").trim();
        Error::new(
            Reason::BadSetting,
            format!("{name}, line {} ({shown}): {}", line + 1, explain(fault.message())),
        )
    })?;
    if let Some(format) = study.format.filter(|&format| format > FORMAT) {
        refuse!(
            UnknownFormat,
            "{name}: format {format} comes from a newer nemoloc; this one reads up to format {FORMAT}"
        );
    }
    for (index, user) in study.own_users.iter().enumerate() {
        user.check().map_err(|fault| Error::new(Reason::BadSetting, format!("{name}: {fault}")))?;
        if study.own_users[..index].iter().any(|earlier| earlier.name == user.name) {
            refuse!("{name}: two users are named {:?}", user.name);
        }
    }
    Ok(study)
}

/// Turns serde's "unknown field `x`, expected one of `a`, `b`" into a suggestion.
fn explain(message: &str) -> String {
    let kinds = [("unknown field", "key"), ("unknown variant", "value")];
    let mut quoted = message.split('`').skip(1).step_by(2);
    match (kinds.into_iter().find(|kind| message.starts_with(kind.0)), quoted.next()) {
        (Some((_, kind)), Some(word)) => {
            let known: Vec<&str> = quoted.collect();
            format!(
                "unknown {kind} {word:?}{} Known here: {}",
                suggestion(word, known.iter().copied()),
                known.join(", ")
            )
        }
        _ => message.into(),
    }
}
