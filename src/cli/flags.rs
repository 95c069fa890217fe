//! Flags that several commands share.

use super::output::{print_note, with_flags};
use crate::alternatives::Alternatives;
use crate::base::options::Optional;
use crate::error::{Error, Reason, Result, refuse};
use crate::io::{AlternativesSource, Source};
use crate::location::instance::Instance;
use crate::model::Provenance;
use crate::model::sizes::Sizes;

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
        self.load_drawn(false)
    }

    /// With the demand's polygons, if it `is_drawn`.
    pub fn load_drawn(&self, is_drawn: bool) -> Result<Instance> {
        let source = Source { keeps_outlines: is_drawn, ..self.source()? };
        let instance = source.load()?;
        warn_of_own_data(&source, instance.provenance());
        Ok(instance)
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
pub fn warn_of_own_data(source: &Source, provenance: &Provenance) {
    if source.radii.is_some() || !source.objectives.is_empty() || source.changes_places() {
        print_warnings(provenance);
    }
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
        instance.sizes_or_own(self.p)
    }
}
