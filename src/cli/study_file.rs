//! Study files: the settings of a sweep, in TOML.

use std::path::Path;

use super::sweep::Args;
use crate::error::{Error, Result, refuse};
use crate::files;
use crate::text::suggestion;

const FORMAT: u32 = 1;

/// Takes from the study file, if there is one, whatever the flags leave unset.
pub fn fill_in(args: &mut Args) -> Result<()> {
    let Some(path) = &args.config else { return Ok(()) };
    let mut study = read(path)?;
    // Inputs travel with the file; outputs go where the command is run.
    let instance = &mut study.instance;
    for input in
        [&mut instance.demand, &mut instance.sites, &mut instance.matrix, &mut instance.orlib]
            .into_iter()
            .flatten()
    {
        *input = path.parent().unwrap_or(Path::new("")).join(&input);
    }
    macro_rules! fall_back {
        ($flags:expr, $file:expr, $($setting:ident),*) => { $($flags.$setting = $flags.$setting.take().or($file.$setting);)* };
    }
    fall_back!(
        args,
        study,
        out,
        p,
        users,
        algorithms,
        runs,
        seed,
        population,
        generations,
        questions
    );
    fall_back!(args, study, solver, shard, cache, trace, trace_run, profile, study_threads);
    fall_back!(
        args.instance,
        study.instance,
        demand,
        sites,
        radii,
        matrix,
        unreachable,
        orlib,
        open
    );
    fall_back!(
        args.instance,
        study.instance,
        demand_columns,
        site_columns,
        matrix_columns,
        demand_format,
        site_format,
        matrix_format,
        demand_crs,
        site_crs,
        unit,
        decimal
    );
    args.instance.weighted |= study.instance.weighted;
    args.own_users = study.own_users;
    Ok(())
}

fn read(path: &Path) -> Result<Args> {
    let (name, text) = (path.display(), files::read_text(path)?);
    if text.trim().is_empty() {
        refuse!("{name}: the file is empty");
    }
    let study: Args = toml::from_str(&text).map_err(|fault| {
        let line = fault
            .span()
            .map_or(0, |span| text.bytes().take(span.start).filter(|&byte| byte == b'\n').count());
        let shown = text.lines().nth(line).unwrap_or("").trim();
        Error::input(format!("{name}, line {} ({shown}): {}", line + 1, explain(fault.message())))
    })?;
    if let Some(format) = study.format.filter(|&format| format > FORMAT) {
        refuse!(
            "{name}: format {format} comes from a newer nemoloc; this one reads up to format {FORMAT}"
        );
    }
    for (index, user) in study.own_users.iter().enumerate() {
        user.check().map_err(|fault| Error::input(format!("{name}: {fault}")))?;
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
