//! The options that say where an [`Instance`] comes from.

use std::path::{Path, PathBuf};

use super::loading::{self, File, Files};
use super::notes::Notes;
use super::number::DecimalMark;
use super::orlib::Graph;
use crate::base::files;
use crate::base::options::{one_or_several, options};
use crate::error::{Result, refuse};
use crate::location::instance::criteria::statement::Statement;
use crate::location::instance::places::Places;
use crate::location::instance::unit::Unit;
use crate::location::instance::{DistanceSource, Instance, Parts, checks};
use crate::model::Provenance;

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
        /// More sites, from a file of their own, that every plan contains; they count toward p
        #[flag(long, value_name = "FILE")]
        pub existing: Option<PathBuf>,
        /// A table whose columns are added to the demand's, matched by id; repeatable
        #[key(deserialize_with = "one_or_several")]
        #[flag(long, value_name = "FILE")]
        pub join_demand: Vec<PathBuf>,
        /// The same for the sites
        #[key(deserialize_with = "one_or_several")]
        #[flag(long, value_name = "FILE")]
        pub join_sites: Vec<PathBuf>,
        /// Keep the demand that passes a test, as 'county=Kent,Essex' or 'population>=100'; repeatable
        #[key(deserialize_with = "one_or_several")]
        #[flag(long, value_name = "TEST")]
        pub demand_where: Vec<String>,
        /// The same for the sites
        #[key(deserialize_with = "one_or_several")]
        #[flag(long, value_name = "TEST")]
        pub site_where: Vec<String>,
        /// The two coverage radii, the smaller first. Their flag is a list, and so is declared apart.
        #[flag(skip)]
        pub radii: Option<[f64; 2]>,
        /// 1 to 8 of mean, max, variance, total, within:R, backup:R, near:R, attendance:R, share:R,
        /// load, spacing, count, cost:COLUMN and benefit:COLUMN; NAME@COLUMN counts that demand column
        /// as the people (default: mean,max,within:S1,within:S2,variance)
        #[key(deserialize_with = "one_or_several")]
        #[flag(long, value_name = "NAME,…")]
        pub objectives: Vec<String>,
        /// A hard limit on any such name, as 'max<=20' or 'within:5>=90000'; repeatable
        #[key(alias = "limits", deserialize_with = "one_or_several")]
        #[flag(long, value_name = "NAME<=X")]
        pub limit: Vec<String>,
        /// Travel costs: long (demand,site,cost), wide, or a router's JSON; wins over coordinates,
        /// and its labels serve for a file of places that is not given
        #[flag(long, value_name = "FILE")]
        pub matrix: Option<PathBuf>,
        /// Headers for the roles id, name, lat, lon, x, y, geometry, latlon, lonlat, population
        #[flag(long, value_name = "ROLE=HEADER,…")]
        pub demand_columns: Option<String>,
        /// Headers for the roles id, name, lat, lon, x, y, geometry, latlon, lonlat, open, capacity,
        /// size, rival
        #[flag(long, value_name = "ROLE=HEADER,…")]
        pub site_columns: Option<String>,
        /// The same for the existing sites
        #[flag(long, value_name = "ROLE=HEADER,…")]
        pub existing_columns: Option<String>,
        /// The header of the ids in a joined table; repeatable, and each takes the first that it has
        #[key(deserialize_with = "one_or_several")]
        #[flag(long, value_name = "HEADER")]
        pub join_id: Vec<String>,
        /// Headers for the roles demand, site, cost
        #[flag(long, value_name = "ROLE=HEADER,…")]
        pub matrix_columns: Option<String>,
        /// What is otherwise guessed of the demand file: delimiter, encoding, quotes, header
        #[flag(long, value_name = "KEY=VALUE,…")]
        pub demand_format: Option<String>,
        /// The same for the site file
        #[flag(long, value_name = "KEY=VALUE,…")]
        pub site_format: Option<String>,
        /// The same for the existing sites
        #[flag(long, value_name = "KEY=VALUE,…")]
        pub existing_format: Option<String>,
        /// The same for the joined tables
        #[flag(long, value_name = "KEY=VALUE,…")]
        pub join_format: Option<String>,
        /// The same for the matrix, and layout=long|wide|grid, rows=demand|sites, triangle=mirror|keep
        #[flag(long, value_name = "KEY=VALUE,…")]
        pub matrix_format: Option<String>,
        /// The demand's coordinate system: EPSG:CODE, well-known text, a PROJ string, radians or plane
        #[flag(long, value_name = "SYSTEM")]
        pub demand_crs: Option<String>,
        /// The sites' coordinate system
        #[flag(long, value_name = "SYSTEM")]
        pub site_crs: Option<String>,
        /// The existing sites' coordinate system
        #[flag(long, value_name = "SYSTEM")]
        pub existing_crs: Option<String>,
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

impl Source {
    /// Reads and checks the files.
    pub fn load(&self) -> Result<Instance> {
        self.check(self.demand.is_some() || self.sites.is_some() || self.matrix.is_some())?;
        match &self.orlib {
            Some(path) => self.read_graph(path, &files::read_text(path)?),
            None => loading::load(self, self.files()),
        }
    }

    /// The files that it names.
    pub(super) fn files(&self) -> Files<'_> {
        Files {
            places: [&self.demand, &self.sites].map(|path| path.as_deref().map(File::Path)),
            existing: self.existing.as_deref().map(File::Path),
            joins: [&self.join_demand, &self.join_sites]
                .map(|paths| paths.iter().map(|path| File::Path(path)).collect()),
            matrix: self.matrix.as_deref().map(File::Path),
            array: None,
        }
    }

    /// Whether it adds to the places or leaves some out.
    pub(crate) fn changes_places(&self) -> bool {
        let joins = [&self.join_demand, &self.join_sites];
        let tests = [&self.demand_where, &self.site_where];
        self.existing.is_some()
            || joins.iter().any(|own| !own.is_empty())
            || tests.iter().any(|own| !own.is_empty())
    }

    /// Takes its relative paths from `folder`.
    pub(crate) fn rebase(&mut self, folder: &Path) {
        let single = [
            &mut self.demand,
            &mut self.sites,
            &mut self.existing,
            &mut self.matrix,
            &mut self.orlib,
        ];
        let joined = self.join_demand.iter_mut().chain(&mut self.join_sites);
        for path in single.into_iter().flatten().chain(joined) {
            *path = folder.join(&path);
        }
    }

    pub(super) fn check(&self, own_files: bool) -> Result<()> {
        checks::unreachable(self.unreachable)?;
        if own_files && self.orlib.is_some() {
            refuse!(
                BadSetting,
                "⟨orlib⟩ is a whole instance; leave out ⟨demand⟩, ⟨sites⟩ and ⟨matrix⟩"
            );
        }
        if self.changes_places() && self.orlib.is_some() {
            refuse!(BadSetting, "an ⟨orlib⟩ graph has no table to join, test or add sites to");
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
    pub(super) fn statement(&self, default_radii: impl FnOnce() -> [f64; 2]) -> Result<Statement> {
        let radii = self.radii.or_else(|| self.objectives.is_empty().then(default_radii));
        Statement::parse(&self.objectives, &self.limit, radii)
    }

    pub(super) fn wanted_unit(&self) -> Option<Unit> {
        self.unit.as_deref().map(str::trim).filter(|name| !name.is_empty()).map(Unit::named)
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
            site_ruler: None,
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
