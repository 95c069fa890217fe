//! From the user's files to an [`Instance`].

use std::path::{Path, PathBuf};
use std::sync::Arc;

use ndarray::ArrayView2;

use super::format::{Format, Purpose};
use super::gis::frame::{self, Located};
use super::matrix;
use super::notes::Notes;
use super::number::DecimalMark;
use super::open::Input;
use super::orlib::Graph;
use super::places::{self, Numbering};
use super::table::data_frame::DataFrame;
use crate::base::files;
use crate::base::options::{options, texts};
use crate::error::{Result, refuse};
use crate::location::instance::criteria::statement::Statement;
use crate::location::instance::distances::{Distances, Metric};
use crate::location::instance::places::Places;
use crate::location::instance::unit::Unit;
use crate::location::instance::{DistanceSource, Instance, Parts, arrays, checks, limits};
use crate::model::Provenance;

pub const EMBEDDED_NAME: &str = "New Jersey (GeoNames)";
const EMBEDDED_DEMAND: &[u8] = include_bytes!("../../data/demand.csv");
const EMBEDDED_SITES: &[u8] = include_bytes!("../../data/sites.csv");
const EMBEDDED_RADII: [f64; 2] = [8.0, 16.0];

options! {
    /// Where an instance comes from. The default is the embedded New Jersey instance.
    pub struct Source {
        /// Demand points, id,name,lat,lon,population: CSV, a workbook (book.xlsx#Sheet), GeoJSON, a
        /// shapefile or a GeoPackage (file.gpkg#layer)
        #[flag(long, value_name = "FILE")]
        pub demand: Option<PathBuf>,
        /// Candidate sites, id,name,lat,lon
        #[flag(long, value_name = "FILE")]
        pub sites: Option<PathBuf>,
        /// The two coverage radii, the smaller first. Their flag is a list, and so is declared apart.
        #[flag(skip)]
        pub radii: Option<[f64; 2]>,
        /// 1 to 8 of mean, max, variance, total, within:R, backup:R, near:R, load, count, cost:COLUMN
        /// and benefit:COLUMN; NAME@COLUMN counts that demand column as the people (default:
        /// mean,max,within:S1,within:S2,variance)
        #[key(deserialize_with = "texts")]
        #[flag(long, value_name = "NAME,…")]
        pub objectives: Vec<String>,
        /// A hard limit on any such name, as 'max<=20' or 'within:5>=90000'; repeatable
        #[key(alias = "limits", deserialize_with = "texts")]
        #[flag(long, value_name = "NAME<=X")]
        pub limit: Vec<String>,
        /// Travel costs: long (demand,site,cost), wide, or a router's JSON; wins over coordinates
        #[flag(long, value_name = "FILE")]
        pub matrix: Option<PathBuf>,
        /// Headers for the roles id, name, lat, lon, x, y, geometry, latlon, lonlat, population
        #[flag(long, value_name = "ROLE=HEADER,…")]
        pub demand_columns: Option<String>,
        /// Headers for the roles id, name, lat, lon, x, y, geometry, latlon, lonlat, open, capacity
        #[flag(long, value_name = "ROLE=HEADER,…")]
        pub site_columns: Option<String>,
        /// Headers for the roles demand, site, cost
        #[flag(long, value_name = "ROLE=HEADER,…")]
        pub matrix_columns: Option<String>,
        /// What is otherwise guessed of the demand file: delimiter, encoding, quotes, header
        #[flag(long, value_name = "KEY=VALUE,…")]
        pub demand_format: Option<String>,
        /// The same for the site file
        #[flag(long, value_name = "KEY=VALUE,…")]
        pub site_format: Option<String>,
        /// The same for the matrix, and layout=long|wide|grid, rows=demand|sites
        #[flag(long, value_name = "KEY=VALUE,…")]
        pub matrix_format: Option<String>,
        /// The demand's coordinate system: EPSG:CODE, well-known text, a PROJ string, or plane
        #[flag(long, value_name = "SYSTEM")]
        pub demand_crs: Option<String>,
        /// The sites' coordinate system
        #[flag(long, value_name = "SYSTEM")]
        pub site_crs: Option<String>,
        /// The unit of distances and radii, such as km, mi or min; a known unit is converted to it
        #[flag(long, value_name = "NAME")]
        pub unit: Option<String>,
        /// The cost of a pair that the matrix leaves out or gives as blank, NaN or infinite
        #[flag(long, value_name = "COST", allow_negative_numbers = true)]
        pub unreachable: Option<f64>,
        /// An OR-Library p-median graph; it brings its own p, and radii are optional
        #[flag(long, value_name = "FILE")]
        pub orlib: Option<PathBuf>,
        /// Sites that every plan contains; they count toward p
        #[flag(long, value_name = "ID,…")]
        pub open: Vec<String>,
        /// Weight the mean and the variance by population
        #[flag(long)]
        pub weighted: bool,
        /// The decimal mark, for columns that do not show theirs
        #[flag(long, value_name = "MARK")]
        pub decimal: Option<DecimalMark>,
        /// Whether the demand's polygons are kept, for maps.
        #[key(skip)]
        #[flag(skip)]
        pub(crate) keeps_outlines: bool,
    }
}

/// A file on disk, a name with its content, or a table that stands in for one.
#[derive(Clone, Copy)]
enum File<'a> {
    Path(&'a Path),
    Memory(&'a str, &'a [u8]),
    Frame(&'a Arc<DataFrame>),
}

/// Travel costs, which win over the places' coordinates.
#[derive(Clone, Copy)]
enum Costs<'a> {
    Matrix(File<'a>),
    Array(ArrayView2<'a, f64>),
}

impl Source {
    /// Reads and checks the files.
    pub fn load(&self) -> Result<Instance> {
        self.check(self.demand.is_some() || self.sites.is_some() || self.matrix.is_some())?;
        let matrix = self.matrix.as_deref().map(File::Path).map(Costs::Matrix);
        match (&self.orlib, &self.demand, &self.sites) {
            (Some(path), ..) => self.read_graph(path, &files::read_text(path)?),
            (None, Some(demand), Some(sites)) => {
                self.read([File::Path(demand), File::Path(sites)], matrix)
            }
            (None, None, None) => {
                let embedded = [EMBEDDED_DEMAND, EMBEDDED_SITES];
                self.read(embedded.map(|bytes| File::Memory(EMBEDDED_NAME, bytes)), matrix)
            }
            _ => refuse!(BadSetting, "⟨demand⟩ and ⟨sites⟩ go together"),
        }
    }

    /// Reads frames in place of the demand and site files. `costs` has a row for each demand point.
    pub(crate) fn load_frames(
        &self,
        frames: [&Arc<DataFrame>; 2],
        costs: Option<ArrayView2<f64>>,
    ) -> Result<Instance> {
        self.check(true)?;
        let costs = match (costs, &self.matrix) {
            (Some(_), Some(_)) => refuse!(BadSetting, "give either costs or ⟨matrix⟩, not both"),
            (Some(array), None) => Some(Costs::Array(array)),
            (None, path) => path.as_deref().map(File::Path).map(Costs::Matrix),
        };
        let [demand_columns, site_columns] = [&self.demand_columns, &self.site_columns]
            .map(|roles| DataFrame::with_id_role(roles.as_deref()));
        Self { demand_columns, site_columns, ..self.clone() }.read(frames.map(File::Frame), costs)
    }

    /// Takes its relative paths from `folder`.
    pub(crate) fn rebase(&mut self, folder: &Path) {
        for path in [&mut self.demand, &mut self.sites, &mut self.matrix, &mut self.orlib]
            .into_iter()
            .flatten()
        {
            *path = folder.join(&path);
        }
    }

    /// For tests and the fuzzer: reads the bytes of a demand file, a site file and a matrix.
    #[cfg(any(test, feature = "fuzzer"))]
    pub(crate) fn load_bytes(
        &self,
        demand: &[u8],
        sites: &[u8],
        matrix: Option<&[u8]>,
    ) -> Result<Instance> {
        let places = [File::Memory("demand.csv", demand), File::Memory("sites.csv", sites)];
        self.read(places, matrix.map(|bytes| Costs::Matrix(File::Memory("matrix.csv", bytes))))
    }

    fn check(&self, own_files: bool) -> Result<()> {
        checks::unreachable(self.unreachable)?;
        if own_files && self.orlib.is_some() {
            refuse!(
                BadSetting,
                "⟨orlib⟩ is a whole instance; leave out ⟨demand⟩, ⟨sites⟩ and ⟨matrix⟩"
            );
        }
        let states_problem = |roles: &&String| {
            ["open", "capacity"].iter().any(|role| roles.to_lowercase().contains(role))
        };
        if let Some(roles) =
            self.site_columns.as_ref().filter(states_problem).filter(|_| self.orlib.is_some())
        {
            refuse!(BadSetting, "⟨site_columns⟩ {roles}: an ⟨orlib⟩ graph has no columns");
        }
        let lacks_radii = self.radii.is_none() && self.objectives.is_empty();
        if (own_files || self.unit.is_some() && self.orlib.is_none()) && lacks_radii {
            refuse!(
                BadSetting,
                "⟨radii⟩ S1,S2 is required with your own files or unit, in the unit of the \
                 distances; or else name the ⟨objectives⟩"
            );
        }
        Ok(())
    }

    /// `default_radii` is asked only if neither radii nor objectives were given.
    fn statement(&self, default_radii: impl FnOnce() -> [f64; 2]) -> Result<Statement> {
        let radii = self.radii.or_else(|| self.objectives.is_empty().then(default_radii));
        Statement::parse(&self.objectives, &self.limit, radii)
    }

    fn wanted_unit(&self) -> Option<Unit> {
        self.unit.as_deref().map(str::trim).filter(|name| !name.is_empty()).map(Unit::named)
    }

    fn open(&self, file: File, purpose: Purpose, notes: &Notes) -> Result<Input> {
        let stated = match purpose {
            Purpose::Demand => &self.demand_format,
            Purpose::Sites => &self.site_format,
            _ => &self.matrix_format,
        };
        let mut format = Format::parse(purpose, stated.as_deref())?;
        format.keeps_outlines = self.keeps_outlines && purpose == Purpose::Demand;
        match file {
            File::Path(path) => Input::open(path, format, notes),
            File::Memory(name, bytes) => Input::from_memory(name, bytes, format, notes),
            File::Frame(frame) => Ok(Input::from_frame(frame, format, notes)),
        }
    }

    fn read(&self, [demand, sites]: [File; 2], costs: Option<Costs>) -> Result<Instance> {
        let notes = &Notes::default();
        let statement = self.statement(|| EMBEDDED_RADII)?;
        let needs_positions = costs.is_none();
        let read = |file, purpose, columns: &Option<String>, crs: &Option<String>| {
            let columns = columns.as_deref();
            let crs = crs.as_deref();
            let decimal = self.decimal;
            let table = self.open(file, purpose, notes)?.into_table()?;
            places::read(
                &table,
                &places::PlaceOptions {
                    columns,
                    crs,
                    decimal,
                    needs_positions,
                    statement: &statement,
                },
            )
        };
        let (mut demand, demand_ids) =
            read(demand, Purpose::Demand, &self.demand_columns, &self.demand_crs)?;
        let (mut sites, site_ids) =
            read(sites, Purpose::Sites, &self.site_columns, &self.site_crs)?;
        let both = format!("{} and {}", demand.places.file, sites.places.file);
        limits::check_cells(&both, demand.places.count(), sites.places.count())?;
        let ruler = frame::align([&mut demand, &mut sites], notes, needs_positions)?;
        let thresholds = &statement.thresholds();
        let wanted = self.wanted_unit();

        let (distances, source, unit) = if let Some(Costs::Matrix(matrix)) = costs {
            let choices = matrix::MatrixOptions {
                columns: self.matrix_columns.as_deref(),
                decimal: self.decimal,
                unreachable: self.unreachable,
                unit: wanted.as_ref(),
                thresholds,
            };
            let input = self.open(matrix, Purpose::Matrix, notes)?;
            let found = matrix::read(&input, [&demand.places, &sites.places], &choices)?;
            let sides = [(&demand, demand_ids), (&sites, site_ids)].into_iter().zip(found.by_id);
            for ((side, numbering), _) in sides.filter(|&(_, by_id)| by_id) {
                check_numbering(side, numbering, notes)?;
            }
            (found.distances, DistanceSource::Costs(found.description), found.unit)
        } else if let Some(Costs::Array(array)) = costs {
            let places = [&demand.places, &sites.places];
            let (distances, warning) =
                arrays::distances(array, places, thresholds, self.unreachable)?;
            if let Some(warning) = warning {
                notes.warn(warning);
            }
            (distances, DistanceSource::Costs(arrays::COSTS.into()), wanted.unwrap_or(Unit::COST))
        } else {
            let ruler = ruler.expect("files that are measured have met");
            let (unit, scale) = Unit::reconcile(&both, ruler.unit, wanted.as_ref(), Unit::MAP)?;
            let metric = Metric { scale: ruler.metric.scale * scale, ..ruler.metric };
            let distances = Distances::between(&demand.places, &sites.places, metric, thresholds);
            (distances, DistanceSource::Straight(metric), unit)
        };
        let demand = demand.places;
        let sites = sites.places;
        let weighted = self.weighted;
        let parts = Parts { demand, sites, distances, source, unit, statement, weighted };
        Instance::new(parts, &self.open, notes.take())
    }

    pub(crate) fn read_graph(&self, path: &Path, text: &str) -> Result<Instance> {
        let name = path.display().to_string();
        let notes = Notes::default();
        notes.file_read(path);
        let graph = Graph::parse(&name, text)?;
        let statement = self.statement(|| {
            let reading =
                "the radii are a quarter and a half of the way from vertex 1 to the farthest";
            notes.guess(&name, reading, "⟨radii⟩ S1,S2");
            graph.default_radii()
        })?;
        let parts = Parts {
            demand: graph.places(),
            sites: Places { people: Vec::new(), ..graph.places() },
            distances: graph.distances(&statement.thresholds(), self.unreachable)?,
            source: DistanceSource::Costs(format!("shortest paths in {name}")),
            unit: self.wanted_unit().unwrap_or(Unit::COST),
            statement,
            weighted: self.weighted,
        };
        Instance::new(parts, &self.open, Provenance { own_p: Some(graph.p), ..notes.take() })
    }
}

/// Row numbers match a matrix's ids only if its author numbered the rows in the same way.
fn check_numbering(side: &Located, numbering: Numbering, notes: &Notes) -> Result<()> {
    let file = &side.places.file;
    let setting = side.purpose.columns_setting();
    match numbering {
        Numbering::Settled => {}
        Numbering::NoOtherColumn => {
            let reading = "it has no ids, so the matrix's were taken for its rows' numbers, from 1";
            notes.doubt(file, reading, format!("{setting} id=none"));
        }
        Numbering::UnknownColumns => refuse!(
            "{file}: no id column to match the matrix by; name it with `{setting} id=HEADER`, or \
             number the rows from 1 with `id=none`"
        ),
    }
    Ok(())
}
