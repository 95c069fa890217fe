//! Flags that several commands share.

use std::path::PathBuf;

use serde::Deserialize;

use super::output::tell;
use super::outputs::Outputs;
use crate::error::{Error, Result, refuse};
use crate::files;
use crate::instance::Instance;
use crate::io::{Source, export};

/// Also the `[instance]` table of a study file.
#[derive(clap::Args, Default, Deserialize)]
#[command(
    next_help_heading = "Instance (default: 577 places of New Jersey, 141 sites, radii 8,16 km)"
)]
#[serde(default, deny_unknown_fields)]
pub struct InstanceFlags {
    /// Demand points, id,name,lat,lon,population: CSV, a workbook (book.xlsx#Sheet), GeoJSON, a
    /// shapefile or a GeoPackage (file.gpkg#layer)
    #[arg(long, value_name = "FILE")]
    pub demand: Option<PathBuf>,
    /// Candidate sites, id,name,lat,lon
    #[arg(long, value_name = "FILE")]
    pub sites: Option<PathBuf>,
    /// The two coverage radii, in the unit of the distances (km for lat,lon)
    #[arg(long, value_name = "S1,S2", value_delimiter = ',', allow_hyphen_values = true)]
    pub radii: Option<Vec<f64>>,
    /// Travel costs: long (demand,site,cost), wide, or a router's JSON; wins over coordinates
    #[arg(long, value_name = "FILE")]
    pub matrix: Option<PathBuf>,
    /// Headers for the roles id, name, lat, lon, x, y, geometry, latlon, lonlat, population
    #[arg(long, value_name = "ROLE=HEADER,…")]
    pub demand_columns: Option<String>,
    /// Headers for the roles id, name, lat, lon, x, y, geometry, latlon, lonlat
    #[arg(long, value_name = "ROLE=HEADER,…")]
    pub site_columns: Option<String>,
    /// Headers for the roles demand, site, cost
    #[arg(long, value_name = "ROLE=HEADER,…")]
    pub matrix_columns: Option<String>,
    /// What is otherwise guessed of the demand file: delimiter, encoding, quotes, header
    #[arg(long, value_name = "KEY=VALUE,…")]
    pub demand_format: Option<String>,
    /// The same for the site file
    #[arg(long, value_name = "KEY=VALUE,…")]
    pub site_format: Option<String>,
    /// The same for the matrix, and layout=long|wide|grid, rows=demand|sites
    #[arg(long, value_name = "KEY=VALUE,…")]
    pub matrix_format: Option<String>,
    /// The demand's coordinate system: EPSG:CODE, well-known text, a PROJ string, or plane
    #[arg(long, value_name = "SYSTEM")]
    pub demand_crs: Option<String>,
    /// The sites' coordinate system
    #[arg(long, value_name = "SYSTEM")]
    pub site_crs: Option<String>,
    /// The unit of distances and radii, such as km, mi or min; a known unit is converted to it
    #[arg(long, value_name = "NAME")]
    pub unit: Option<String>,
    /// The cost of a pair that the matrix leaves out or gives as blank, NaN or infinite
    #[arg(long, value_name = "COST", allow_negative_numbers = true)]
    pub unreachable: Option<f64>,
    /// An OR-Library p-median graph; it brings its own p, and radii are optional
    #[arg(long, value_name = "FILE")]
    pub orlib: Option<PathBuf>,
    /// Sites that every plan contains; they count toward p
    #[arg(long, value_name = "ID,…")]
    pub open: Option<Vec<String>>,
    /// Weight the mean and the variance by population
    #[arg(long)]
    pub weighted: bool,
    /// The decimal mark, for columns that do not show theirs
    #[arg(long, value_name = "MARK", value_parser = ["point", "comma"])]
    pub decimal: Option<String>,
}

impl InstanceFlags {
    pub fn load_quietly(&self) -> Result<Instance> {
        let source = Source {
            demand: self.demand.clone(),
            sites: self.sites.clone(),
            radii: self.radii.as_deref().map(|radii| exactly("--radii", radii)).transpose()?,
            matrix: self.matrix.clone(),
            demand_columns: self.demand_columns.clone(),
            site_columns: self.site_columns.clone(),
            matrix_columns: self.matrix_columns.clone(),
            demand_format: self.demand_format.clone(),
            site_format: self.site_format.clone(),
            matrix_format: self.matrix_format.clone(),
            demand_crs: self.demand_crs.clone(),
            site_crs: self.site_crs.clone(),
            unit: self.unit.clone(),
            unreachable: self.unreachable,
            orlib: self.orlib.clone(),
            open: self.open.clone().unwrap_or_default(),
            weighted: self.weighted,
            decimal: self.decimal.as_deref().map(str::parse).transpose()?,
        };
        source.load()
    }

    /// Loads it, and warns of what looks wrong in the user's own data or radii.
    pub fn load(&self) -> Result<Instance> {
        let instance = self.load_quietly()?;
        if self.radii.is_some() {
            instance.warnings().iter().for_each(|warning| tell(&format!("warning: {warning}")));
        }
        Ok(instance)
    }
}

pub fn exactly<const N: usize>(flag: &str, numbers: &[f64]) -> Result<[f64; N]> {
    numbers.try_into().map_err(|_| {
        Error::input(format!("{flag} takes {N} numbers joined by commas, not {}", numbers.len()))
    })
}

#[derive(clap::Args)]
pub struct SizeFlag {
    /// How many sites a plan has; an OR-Library graph brings its own
    #[arg(long)]
    p: Option<usize>,
}

impl SizeFlag {
    pub fn of(&self, instance: &Instance) -> Result<usize> {
        match self.p.or(instance.own_p) {
            Some(p) => instance.choices(p).map(|_| p),
            None => refuse!("--p is required: how many sites should a plan have?"),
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
            tell(&format!(
                "warning: {}: the coordinate system is unknown, so it gets the coordinates as they \
                 were read; for longitude and latitude, add --demand-crs and --site-crs",
                path.display()
            ));
        }
        Ok(())
    }

    pub fn write(&self, instance: &Instance, plan: &[u32]) -> Result<()> {
        self.csv
            .iter()
            .try_for_each(|path| files::write_text(path, &export::csv(instance, plan)))?;
        self.geojson
            .iter()
            .try_for_each(|path| files::write_text(path, &export::geojson(instance, plan)?))
    }
}
