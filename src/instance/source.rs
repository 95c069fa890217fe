//! From the user's files to an [`Instance`].

use std::path::{Path, PathBuf};

use super::distances::Distances;
use super::number::DecimalMark;
use super::orlib::Graph;
use super::places::{self, Kind, Places};
use super::table::Table;
use super::{Instance, Measure, limits, matrix};
use crate::error::{Result, refuse};
use crate::files;

const EMBEDDED_DEMAND: &[u8] = include_bytes!("../../data/demand.csv");
const EMBEDDED_SITES: &[u8] = include_bytes!("../../data/sites.csv");
const EMBEDDED_RADII: [f64; 2] = [8.0, 16.0];

/// Where an instance comes from. The default is the embedded New Jersey instance; each field
/// means what the command-line flag of its name does.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Source {
    /// Demand points: `id,name,lat,lon,population`.
    pub demand: Option<PathBuf>,
    /// Candidate sites: `id,name,lat,lon`.
    pub sites: Option<PathBuf>,
    /// The two coverage radii, the smaller first.
    pub radii: Option<[f64; 2]>,
    /// Travel costs, long or wide.
    pub matrix: Option<PathBuf>,
    /// `role=Header,…` for the demand file.
    pub demand_columns: Option<String>,
    /// `role=Header,…` for the site file.
    pub site_columns: Option<String>,
    /// `role=Header,…` for the matrix.
    pub matrix_columns: Option<String>,
    /// The cost of a pair that has none.
    pub unreachable: Option<f64>,
    /// An OR-Library p-median graph.
    pub orlib: Option<PathBuf>,
    /// Ids of the sites that every plan contains.
    pub open: Vec<String>,
    /// Whether the mean and the variance are weighted by population.
    pub weighted: bool,
    /// The decimal mark of files that do not show theirs.
    pub decimal: Option<DecimalMark>,
}

impl Source {
    /// Reads and checks the files.
    pub fn load(&self) -> Result<Instance> {
        self.check()?;
        let instance = match (&self.orlib, &self.demand, &self.sites) {
            (Some(path), ..) => {
                self.graph(&path.display().to_string(), &files::read_text(path)?)?
            }
            (None, Some(demand), Some(sites)) => self.own_files(demand, sites)?,
            (None, None, None) => {
                let demand = Table::from_memory("New Jersey (GeoNames)", EMBEDDED_DEMAND)?;
                let sites = Table::from_memory("New Jersey (GeoNames)", EMBEDDED_SITES)?;
                self.tables(&demand, &sites, self.open_matrix()?.as_ref())?
            }
            _ => refuse!("--demand and --sites go together"),
        };
        instance.with_open_sites(&self.open)
    }

    fn check(&self) -> Result<()> {
        let in_range = |number: f64| (0.0..=limits::LARGEST_NUMBER).contains(&number);
        if let Some([inner, outer]) = self.radii {
            if !in_range(inner) || !in_range(outer) {
                refuse!("--radii {inner},{outer}: a radius must be a number from 0 to 1e15");
            }
            if inner > outer {
                refuse!(
                    "--radii {inner},{outer}: in the wrong order; the smaller radius comes first"
                );
            }
        }
        if let Some(cost) = self.unreachable.filter(|&cost| !in_range(cost)) {
            refuse!("--unreachable {cost}: the cost must be a number from 0 to 1e15");
        }
        let own_files = self.demand.is_some() || self.sites.is_some() || self.matrix.is_some();
        if own_files && self.orlib.is_some() {
            refuse!("--orlib is a whole instance; leave out --demand, --sites and --matrix");
        }
        if own_files && self.radii.is_none() {
            refuse!(
                "--radii S1,S2 is required with your own files, in the unit of their distances"
            );
        }
        Ok(())
    }

    fn own_files(&self, demand: &Path, sites: &Path) -> Result<Instance> {
        let demand = Table::open(demand, &["demand"])?;
        let sites = Table::open(sites, &["site", "candidate", "facilit"])?;
        self.tables(&demand, &sites, self.open_matrix()?.as_ref())
    }

    fn open_matrix(&self) -> Result<Option<Table>> {
        let words = ["matrix", "cost", "distance"];
        self.matrix.as_deref().map(|path| Table::open(path, &words)).transpose()
    }

    pub(crate) fn graph(&self, name: &str, text: &str) -> Result<Instance> {
        let graph = Graph::parse(name, text)?;
        let radii = self.radii.unwrap_or_else(|| graph.default_radii());
        let distances = graph.distances(radii, self.unreachable)?;
        let sites = Places { people: Vec::new(), ..graph.places() };
        let measure = Measure::Costs(format!("shortest paths in {name}"));
        let mut instance =
            Instance::new(graph.places(), sites, distances, measure, radii, self.weighted)?;
        instance.own_p = Some(graph.p);
        Ok(instance)
    }

    pub(crate) fn tables(
        &self,
        demand: &Table,
        sites: &Table,
        costs: Option<&Table>,
    ) -> Result<Instance> {
        let tables = [Some(demand), Some(sites), costs];
        let read = |table, kind, choices: &Option<String>| {
            places::read(table, kind, choices.as_deref(), self.decimal, costs.is_none())
        };
        let demand = read(demand, Kind::Demand, &self.demand_columns)?;
        let sites = read(sites, Kind::Sites, &self.site_columns)?;
        let both = format!("{} and {}", demand.file, sites.file);
        limits::check_cells(&both, demand.count(), sites.count())?;
        let radii = self.radii.unwrap_or(EMBEDDED_RADII);
        let (distances, measure, mut warnings) = match (costs, demand.geometry) {
            (Some(table), _) => {
                let matrix = matrix::read(table, &demand, &sites, radii, self)?;
                let measure = Measure::Costs(format!("{} ({})", table.name, matrix.layout));
                (matrix.distances, measure, matrix.warnings)
            }
            (None, Some(geometry)) if demand.geometry == sites.geometry => {
                let distances = Distances::between(&demand, &sites, geometry, radii);
                (distances, Measure::Straight(geometry), Vec::new())
            }
            (None, _) => refuse!("{both}: one has lat,lon and the other x,y; use one kind in both"),
        };
        let mut instance = Instance::new(demand, sites, distances, measure, radii, self.weighted)?;
        warnings.extend(tables.into_iter().flatten().filter_map(Table::encoding_warning));
        instance.warnings.splice(0..0, warnings);
        Ok(instance)
    }
}
