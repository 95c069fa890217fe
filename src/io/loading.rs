//! From the user's files to an [`Instance`].

use std::path::Path;
use std::sync::Arc;

use ndarray::{ArrayView2, Axis, CowArray};

use super::Source;
use super::format::{Format, Purpose};
use super::gis::frame::{self, Ruler};
use super::matrix::{self, MatrixOptions, relabel};
use super::notes::Notes;
use super::open::Input;
use super::places::roll::Roll;
use super::places::{self, Inherited, Numbering, PlaceFile, PlaceOptions, existing};
use super::table::data_frame::DataFrame;
use crate::error::{Result, refuse};
use crate::location::instance::criteria::statement::Statement;
use crate::location::instance::distances::{Distances, Metric, SiteRuler};
use crate::location::instance::unit::Unit;
use crate::location::instance::{DistanceSource, Instance, Parts, arrays, limits};

pub const EMBEDDED_NAME: &str = "New Jersey (GeoNames)";
const EMBEDDED: [&[u8]; 2] =
    [include_bytes!("../../data/demand.csv"), include_bytes!("../../data/sites.csv")];
const EMBEDDED_RADII: [f64; 2] = [8.0, 16.0];
const SIDES: [Purpose; 2] = [Purpose::Demand, Purpose::Sites];

/// A file on disk, a name with its content, or a table that stands in for one.
#[derive(Clone)]
pub enum File<'a> {
    Path(&'a Path),
    Memory(&'a str, &'a [u8]),
    Frame(Arc<DataFrame>),
}

/// The pairs are of the demand and the sites.
pub struct Files<'a> {
    pub places: [Option<File<'a>>; 2],
    pub existing: Option<File<'a>>,
    pub joins: [Vec<File<'a>>; 2],
    /// Travel costs win over the places' coordinates. An array has a row for each demand point.
    pub matrix: Option<File<'a>>,
    pub array: Option<ArrayView2<'a, f64>>,
}

/// Data frames, in place of the files or beside them.
pub struct Frames {
    pub demand: DataFrame,
    pub sites: DataFrame,
    pub existing: Option<DataFrame>,
    pub join_demand: Vec<DataFrame>,
    pub join_sites: Vec<DataFrame>,
}

impl Frames {
    /// `costs` has a row for each demand point, and a column for each site.
    pub(crate) fn load(self, source: &Source, costs: Option<ArrayView2<f64>>) -> Result<Instance> {
        source.check(true)?;
        if costs.is_some() && source.matrix.is_some() {
            refuse!(BadSetting, "give either costs or ⟨matrix⟩, not both");
        }
        let file = |frame: DataFrame| File::Frame(Arc::new(frame));
        let mut files = source.files();
        files.places = [self.demand, self.sites].map(|frame| Some(file(frame)));
        files.existing = self.existing.map(file).or(files.existing);
        for (joins, frames) in files.joins.iter_mut().zip([self.join_demand, self.join_sites]) {
            joins.extend(frames.into_iter().map(file));
        }
        files.array = costs.map(ArrayView2::reborrow);
        load(source, files)
    }
}

/// How far it is from each demand point to each site.
struct Travel {
    distances: Distances,
    source: DistanceSource,
    unit: Unit,
}

struct Loader<'a> {
    source: &'a Source,
    files: Files<'a>,
    statement: Statement,
    notes: Notes,
}

pub fn load<'a>(source: &'a Source, files: Files<'a>) -> Result<Instance> {
    let statement = source.statement(|| EMBEDDED_RADII)?;
    let loader = Loader { source, files, statement, notes: Notes::default() };
    let notes = &loader.notes;

    let mut given = [None, None];
    let nothing = &Inherited::default();
    for (side, file) in loader.files.places.iter().enumerate() {
        given[side] =
            file.as_ref().map(|file| loader.read(file, SIDES[side], nothing)).transpose()?;
    }
    let matrix = loader.files.matrix.as_ref().map(|file| loader.open(file, Purpose::Matrix));
    let matrix = matrix.transpose()?;
    let [mut demand, mut sites] = loader.with_missing_side(given, matrix.as_ref())?;
    let read_existing = |file| loader.read(file, Purpose::Existing, &sites.headers);
    let mut existing = loader.files.existing.as_ref().map(read_existing).transpose()?;

    let measures_sites =
        loader.statement.measures_between_sites() && !sites.located.places.positions.is_empty();
    let pair = [&mut demand.located, &mut sites.located];
    let third = existing.as_mut().map(|file| &mut file.located);
    let ruler = frame::align(pair, third, notes, loader.needs_positions() || measures_sites)?;
    if let Some(existing) = existing {
        existing::add(&mut sites, existing, notes)?;
    }
    let [points, candidates] = [&demand, &sites].map(|file| file.located.places.count());
    limits::check_cells(&both([&demand, &sites]), points, candidates)?;

    let Travel { distances, source: distance_source, unit } = match (matrix, loader.files.array) {
        (Some(input), _) => loader.by_matrix(&input, &demand, &mut sites)?,
        (None, Some(array)) => loader.by_array(array, [&demand, &sites])?,
        (None, None) => {
            let ruler = ruler.as_ref().expect("files that are measured have met");
            loader.by_ruler(ruler, [&demand, &sites])?
        }
    };
    let site_ruler = ruler.map(|ruler| between_sites(ruler, &unit, &distance_source));
    let provenance = notes.take();
    let parts = Parts {
        demand: demand.located.places,
        sites: sites.located.places,
        distances,
        source: distance_source,
        site_ruler,
        unit,
        statement: loader.statement,
        weighted: source.weighted,
    };
    Instance::new(parts, &source.open, provenance)
}

/// Beside travel costs, straight lines are in their unit only if it is a length that they convert to.
fn between_sites(ruler: Ruler, unit: &Unit, source: &DistanceSource) -> SiteRuler {
    let factor = ruler.unit.as_ref().and_then(|own| own.factor_to(unit));
    match (source, factor) {
        (&DistanceSource::Straight(metric), _) => SiteRuler { metric, unit: unit.clone() },
        (_, Some(factor)) => {
            let metric = Metric { scale: ruler.metric.scale * factor, ..ruler.metric };
            SiteRuler { metric, unit: unit.clone() }
        }
        (_, None) => SiteRuler { metric: ruler.metric, unit: ruler.unit.unwrap_or(Unit::MAP) },
    }
}

fn both(files: [&PlaceFile; 2]) -> String {
    files.map(|file| file.located.places.file.as_str()).join(" and ")
}

impl Loader<'_> {
    fn needs_positions(&self) -> bool {
        self.files.matrix.is_none() && self.files.array.is_none()
    }

    fn open(&self, file: &File, purpose: Purpose) -> Result<Input> {
        let source = self.source;
        let stated = match purpose {
            Purpose::Demand => &source.demand_format,
            Purpose::Sites => &source.site_format,
            Purpose::Existing => &source.existing_format,
            Purpose::Join => &source.join_format,
            _ => &source.matrix_format,
        };
        let mut format = Format::parse(purpose, stated.as_deref())?;
        format.keeps_outlines = source.keeps_outlines && purpose == Purpose::Demand;
        match file {
            File::Path(path) => Input::open(path, format, &self.notes),
            File::Memory(name, bytes) => Input::from_memory(name, bytes, format, &self.notes),
            File::Frame(frame) => Ok(Input::from_frame(frame, format, &self.notes)),
        }
    }

    fn read(&self, file: &File, purpose: Purpose, inherited: &Inherited) -> Result<PlaceFile> {
        let source = self.source;
        let (columns, crs, tests): (_, _, &[String]) = match purpose {
            Purpose::Demand => (&source.demand_columns, &source.demand_crs, &source.demand_where),
            Purpose::Sites => (&source.site_columns, &source.site_crs, &source.site_where),
            _ => (&source.existing_columns, &source.existing_crs, &[]),
        };
        let columns = match file {
            File::Frame(_) => DataFrame::with_id_role(columns.as_deref()),
            File::Path(_) | File::Memory(..) => columns.clone(),
        };
        let options = PlaceOptions {
            columns: columns.as_deref(),
            crs: crs.as_deref(),
            decimal: source.decimal,
            needs_positions: self.needs_positions(),
            statement: &self.statement,
            join_ids: &source.join_id,
            tests,
            inherited,
        };
        let table = self.open(file, purpose)?.into_table()?;
        let joins = &self.files.joins[usize::from(purpose != Purpose::Demand)];
        let joins = joins.iter().map(|file| self.open(file, Purpose::Join)?.into_table());
        places::read(table, joins.collect::<Result<_>>()?, &options)
    }

    /// The matrix's labels stand in for a file that is not given. Without either file, the places
    /// are the embedded ones, unless a matrix names others.
    fn with_missing_side(
        &self,
        given: [Option<PlaceFile>; 2],
        matrix: Option<&Input>,
    ) -> Result<[PlaceFile; 2]> {
        if let [Some(demand), Some(sites)] = given {
            return Ok([demand, sites]);
        }
        let known = given.each_ref().map(|file| Some(&file.as_ref()?.located.places));
        let choices = self.source.matrix_columns.as_deref();
        let labelled = match matrix {
            Some(Input::Table(table)) => {
                matrix::labels::of(table, choices, known)?.map(|labels| (table.name(), labels))
            }
            _ => None,
        };
        let is_alone = known.iter().all(Option::is_none);
        let stand_ins = match labelled {
            Some((name, labels)) if !is_alone || !are_embedded(&labels) => {
                frames_of_labels(name, labels)
            }
            _ if is_alone => EMBEDDED.map(|bytes| File::Memory(EMBEDDED_NAME, bytes)),
            _ => refuse!(
                BadSetting,
                "⟨demand⟩ and ⟨sites⟩ go together, unless a ⟨matrix⟩ has labels for the other"
            ),
        };
        let [demand, sites] = given;
        let or_stand_in = |file: Option<PlaceFile>, side: usize| {
            file.map_or_else(|| self.read(&stand_ins[side], SIDES[side], &Inherited::default()), Ok)
        };
        Ok([or_stand_in(demand, 0)?, or_stand_in(sites, 1)?])
    }

    fn by_matrix(
        &self,
        input: &Input,
        demand: &PlaceFile,
        sites: &mut PlaceFile,
    ) -> Result<Travel> {
        let wanted = self.source.wanted_unit();
        let options = MatrixOptions {
            columns: self.source.matrix_columns.as_deref(),
            decimal: self.source.decimal,
            unreachable: self.source.unreachable,
            unit: wanted.as_ref(),
            thresholds: &self.statement.thresholds(),
        };
        let (found, relabelled) = relabel::read_by_any_labels(input, [demand, sites], &options)?;
        for (side, file) in [demand, sites].into_iter().enumerate() {
            if found.by_id[side] && relabelled[side].is_none() {
                check_numbering(file, &self.notes)?;
            }
        }
        if let [_, Some(roll)] = &relabelled {
            sites.located.places.aliases.splice(..0, roll.kept(&roll.labels).cloned().zip(0..));
        }
        let source = DistanceSource::Costs(found.description);
        Ok(Travel { distances: found.distances, source, unit: found.unit })
    }

    fn by_array(&self, array: ArrayView2<f64>, files: [&PlaceFile; 2]) -> Result<Travel> {
        // It may cover the rows that were left out.
        let mut array = CowArray::from(array);
        for (axis, Roll { is_kept, .. }) in files.iter().map(|file| &file.roll).enumerate() {
            if array.len_of(Axis(axis)) == is_kept.len() && is_kept.contains(&false) {
                let kept = Vec::from_iter(files[axis].roll.kept(0..));
                array = array.select(Axis(axis), &kept).into();
            }
        }
        let places = files.map(|file| &file.located.places);
        let thresholds = &self.statement.thresholds();
        let (distances, warnings) =
            arrays::distances(array.view(), places, thresholds, self.source.unreachable)?;
        warnings.into_iter().for_each(|warning| self.notes.warn(warning));
        let unit = self.source.wanted_unit().unwrap_or(Unit::COST);
        Ok(Travel { distances, source: DistanceSource::Costs(arrays::COSTS.into()), unit })
    }

    fn by_ruler(&self, ruler: &Ruler, files: [&PlaceFile; 2]) -> Result<Travel> {
        let wanted = self.source.wanted_unit();
        let (unit, scale) =
            Unit::reconcile(&both(files), ruler.unit.clone(), wanted.as_ref(), Unit::MAP)?;
        let metric = Metric { scale: ruler.metric.scale * scale, ..ruler.metric };
        let [demand, sites] = files.map(|file| &file.located.places);
        let distances = Distances::between(demand, sites, metric, &self.statement.thresholds());
        Ok(Travel { distances, source: DistanceSource::Straight(metric), unit })
    }
}

fn frames_of_labels(matrix: &str, [demand, sites]: [Vec<String>; 2]) -> [File<'static>; 2] {
    [("demand", demand), ("sites", sites)].map(|(side, ids)| {
        let name = format!("{matrix} (its {side})");
        File::Frame(Arc::new(DataFrame { name, ids, columns: Vec::new(), shapes: None }))
    })
}

/// Whether a matrix is of the embedded places: it names their first, or it only counts them.
fn are_embedded(labels: &[Vec<String>; 2]) -> bool {
    let rows =
        EMBEDDED.map(|bytes| Vec::from_iter(bytes.trim_ascii().split(|&own| own == b'\n').skip(1)));
    let first_id = rows[0][0].split(|&byte| byte == b',').next().unwrap_or_default();
    let [points, sites] = rows.map(|own| own.len());
    let counts = labels.each_ref().map(Vec::len);
    let only_counts = matrix::labels::only_count(&labels[1]);
    labels.iter().flatten().any(|label| label.as_bytes().starts_with(first_id))
        || only_counts && [[points, sites], [sites, points], [points, points]].contains(&counts)
}

/// Row numbers match a matrix's ids only if its author numbered the rows in the same way.
fn check_numbering(file: &PlaceFile, notes: &Notes) -> Result<()> {
    let name = &file.located.places.file;
    let setting = file.located.purpose.columns_setting();
    match file.numbering {
        Numbering::Settled => {}
        Numbering::NoOtherColumn => {
            let reading = "it has no ids, so the matrix's were taken for its rows' numbers, from 1";
            notes.doubt(name, reading, format!("{setting} id=none"));
        }
        Numbering::UnknownColumns => refuse!(
            "{name}: no id column to match the matrix by; name it with `{setting} id=HEADER`, or \
             number the rows from 1 with `id=none`"
        ),
    }
    Ok(())
}
