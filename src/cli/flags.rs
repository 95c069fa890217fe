//! Flags that several commands share.

use std::path::PathBuf;

use super::output::{print_note, with_flags};
use super::outputs::Outputs;
use crate::alternatives::Alternatives;
use crate::error::{Error, Reason, Result, refuse};
use crate::files;
use crate::io::{AlternativesSource, Source, export};
use crate::location::instance::sizes::Sizes;
use crate::location::instance::{Instance, Provenance};
use crate::location::objectives::Plan;
use crate::options::Optional;

#[derive(clap::Args)]
#[command(
    next_help_heading = "Instance (default: 577 places of New Jersey, 141 sites, radii 8,16 km)"
)]
pub struct InstanceFlags {
    /// The two coverage radii, in the unit of the distances (km for lat,lon); optional beside
    /// --objectives
    #[arg(long, value_name = "S1,S2", value_delimiter = ',', allow_hyphen_values = true)]
    radii: Option<Vec<f64>>,
    #[command(flatten)]
    source: Source,
}

impl InstanceFlags {
    pub fn source(&self) -> Result<Source> {
        let radii = self.radii.as_deref().map(|radii| exactly("--radii", radii)).transpose()?;
        Ok(Source { radii, ..self.source.clone() })
    }

    pub fn load(&self) -> Result<Instance> {
        load_and_warn(&self.source()?)
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "A table of alternatives, in place of an instance")]
pub struct TableFlags {
    #[command(flatten)]
    source: AlternativesSource,
}

impl TableFlags {
    /// Reads the table and prints its warnings, if one is named.
    pub fn load(&self, instance: &InstanceFlags) -> Result<Option<Alternatives>> {
        if self.source.alternatives.is_none() {
            return Ok(None);
        }
        let mut others = instance.source()?;
        let source = AlternativesSource { decimal: others.decimal.take(), ..self.source.clone() };
        if others.is_set() {
            refuse!(
                BadSetting,
                "--alternatives is a whole problem; of the flags of an instance it takes only --decimal"
            );
        }
        source.load().inspect(|table| print_warnings(&table.rows().provenance)).map(Some)
    }
}

/// Warns of what looks wrong in the user's own data, radii or objectives.
pub fn load_and_warn(source: &Source) -> Result<Instance> {
    let instance = source.load()?;
    if source.radii.is_some() || !source.objectives.is_empty() {
        print_warnings(instance.provenance());
    }
    Ok(instance)
}

pub fn print_warnings(provenance: &Provenance) {
    for warning in with_flags(&provenance.warnings) {
        print_note(&format!("warning: {warning}"));
    }
}

fn exactly<const N: usize>(flag: &str, numbers: &[f64]) -> Result<[f64; N]> {
    numbers.try_into().map_err(|_| {
        Error::new(
            Reason::BadSetting,
            format!("{flag} takes {N} numbers joined by commas, not {}", numbers.len()),
        )
    })
}

#[derive(clap::Args)]
pub struct SizeFlag {
    /// How many sites a plan has, or a range such as 3..8; an OR-Library graph brings its own
    #[arg(long)]
    p: Option<Sizes>,
}

impl SizeFlag {
    pub fn of(&self, instance: &Instance) -> Result<Sizes> {
        match self.p.or(instance.own_p().map(Sizes::from)) {
            Some(p) => instance.choice_range(p).map(|_| p),
            None => refuse!(BadSetting, "--p is required: how many sites should a plan have?"),
        }
    }
}

#[derive(clap::Args)]
pub struct ExportFlags {
    /// Write each demand point's site to a CSV file
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write the plan and each demand point's site to a GeoJSON file
    #[arg(long, value_name = "FILE")]
    geojson: Option<PathBuf>,
}

impl ExportFlags {
    pub fn check(&self, instance: &Instance, outputs: &mut Outputs) -> Result<()> {
        outputs.create("--csv", self.csv.as_deref())?;
        outputs.create("--geojson", self.geojson.as_deref())?;
        let Some(path) = &self.geojson else { return Ok(()) };
        export::check_geojson(instance)?;
        if !export::is_in_degrees(instance) {
            print_note(&format!(
                "warning: {}: the coordinate system is unknown, so it gets the coordinates as they \
                 were read; for longitude and latitude, add --demand-crs and --site-crs",
                path.display()
            ));
        }
        Ok(())
    }

    pub fn write(&self, instance: &Instance, plan: &Plan) -> Result<()> {
        self.csv
            .iter()
            .try_for_each(|path| files::write_text(path, &export::csv(instance, plan)))?;
        self.geojson
            .iter()
            .try_for_each(|path| files::write_text(path, &export::geojson(instance, plan)?))
    }
}
