//! Travel-cost matrices, matched to the places by id or by order.

mod costs;
mod direction;
mod filling;
mod gaps;
mod ids;
pub mod labels;
mod long;
mod order;
pub mod relabel;
mod router;
mod total;
mod wide;

use super::columns::Roles;
use super::format::MatrixLayout::{Grid, Long, Wide};
use super::format::{HeaderAt, Purpose};
use super::number::DecimalMark;
use super::open::Input;
use super::places::roll::Roll;
use super::table::{Origin, Row, Table};
use crate::error::{Result, refuse};
use crate::location::instance::distances::Distances;
use crate::location::instance::half;
use crate::location::instance::places::Places;
use crate::location::instance::thresholds::Thresholds;
use crate::location::instance::unit::Unit;
use filling::{Direction, Filling, Pass, Reading};
use ids::{NOUNS, PlaceIndex};

/// What the user says of the matrix.
pub struct MatrixOptions<'a> {
    /// `role=Header,…`.
    pub columns: Option<&'a str>,
    pub decimal: Option<DecimalMark>,
    pub unreachable: Option<f64>,
    pub unit: Option<&'a Unit>,
    pub thresholds: &'a Thresholds,
}

pub struct Matrix {
    pub distances: Distances,
    /// The file, and how it was read.
    pub description: String,
    pub unit: Unit,
    /// Whether the demand points, and the sites, were found by their ids.
    pub by_id: [bool; 2],
}

fn read(
    input: &Input,
    places: [&Places; 2],
    rolls: [&Roll; 2],
    choices: &MatrixOptions,
) -> Result<Matrix> {
    let roles = Roles::new(Purpose::Matrix, &long::ROLES, choices.columns)?;
    let ids = PlaceIndex::new(places, rolls);
    match input {
        Input::Table(table) => read_table(table, &roles, ids, choices),
        Input::RouterReply(json, origin) => {
            let layout = router::layout(json, origin, roles.choice("cost"), &ids)?;
            fill(&layout, ids, origin, choices)
        }
    }
}

/// Tries the layouts in turn, the one that the file shows most surely first.
fn read_table(
    table: &Table,
    roles: &Roles,
    ids: PlaceIndex,
    choices: &MatrixOptions,
) -> Result<Matrix> {
    let origin = &table.origin;
    let top = table.top_rows()?;
    let format = origin.format;
    let columns = roles.columns(table, &top);
    let [may_be_long, may_be_wide, may_be_grid] =
        [Long, Wide, Grid].map(|layout| format.layout.is_none_or(|given| given == layout));
    let is_headless = format.header == Some(HeaderAt::Nowhere);
    let read_long = |ids: PlaceIndex| {
        columns.check(&top[0])?;
        fill(&long::headed(&columns, &ids, choices.decimal)?, ids, origin, choices)
    };
    let read_wide = |shape: wide::Shape, ids: PlaceIndex| {
        fill(&shape.layout(table, &top, choices.decimal), ids, origin, choices)
    };
    if may_be_long && !is_headless && long::is_plainly_long(&columns) {
        return read_long(ids);
    }
    let may_be_grid = may_be_grid && !roles.any_chosen();
    if may_be_grid && let Some(shape) = wide::by_order::bare(table, &top, &ids)? {
        return read_wide(shape, ids);
    }
    let is_told = format.layout == Some(Long) && is_headless;
    let may_lack_header = is_headless || !table.header_is_given() && !roles.any_chosen();
    if may_be_long && may_lack_header && (is_told || long::is_headless(&top, &ids)) {
        if !is_told {
            let reading = "it has no header, and its columns were read as two ids and a cost";
            origin.notes.guess(&origin.name, reading, format.remedy("layout=NAME,header=NUMBER"));
        }
        let header = Row::of(top[0].number.saturating_sub(1), ["column 1", "column 2", "column 3"]);
        return fill(
            &long::headless(table, &header, &top, &ids, choices.decimal),
            ids,
            origin,
            choices,
        );
    }
    let header = (may_be_wide && !roles.is_chosen("cost"))
        .then(|| wide::by_id::find_header(table, &top, &ids));
    // Under a header that names both ends, a row with ids is an entry.
    let names_both_ends = NOUNS.iter().all(|role| !columns.candidates(role).is_empty());
    let is_header = |index: &usize| !names_both_ends || top[*index].number <= columns.header.number;
    if let Some(index) = header.flatten().filter(is_header) {
        let columns = roles.columns_under(table, &top[index..]);
        columns.check(&top[0])?;
        if let Some(shape) = wide::by_id::shape(&columns, &ids)? {
            return read_wide(shape, ids);
        }
    }
    if may_be_grid
        && !names_both_ends
        && let Some(shape) = wide::by_order::labelled(table, &top, &ids)?
    {
        return read_wide(shape, ids);
    }
    if may_be_long && (roles.any_chosen() || columns.roles_named() > 0) {
        return read_long(ids);
    }
    refuse!(
        "{}: the header has neither the columns demand,site,cost nor the ids of the sites; name \
         the columns with `⟨matrix_columns⟩ demand=…,site=…,cost=…`, or, if its rows and columns \
         are in the order of the files, add `{}`",
        table.place(columns.header.number),
        format.remedy("layout=grid")
    )
}

fn fill(
    layout: &Reading,
    mut ids: PlaceIndex,
    origin: &Origin,
    choices: &MatrixOptions,
) -> Result<Matrix> {
    let Origin { name, notes, .. } = origin;
    let (unit, scale) = Unit::reconcile(name, layout.unit.clone(), choices.unit, Unit::COST)?;
    if let Some(stated) = &layout.unit {
        notes.guess(
            name,
            format!("its costs are in {}", stated.name()),
            "⟨unit⟩ NAME converts them",
        );
    }
    let read = |ids: &PlaceIndex, reversed: bool| -> Result<Pass> {
        let mut filling = Filling::new(ids, reversed, scale, choices.thresholds);
        layout.entries.fill(&mut filling).map(|()| filling.pass)
    };
    let mut pass = read(&ids, layout.direction.is_reversed())?;
    if let Some([spelled, own]) = ids.adopt(&pass.sightings.unknown, &pass.sightings.anywhere) {
        let reading = format!("ids such as {spelled:?} were matched to their like, {own:?}");
        notes.guess(name, reading, "spell them alike in both files");
        drop(pass);
        pass = read(&ids, layout.direction.is_reversed())?;
    }
    let is_half = complete_half(&mut pass, &ids, origin, |reversed| read(&ids, reversed))?;
    if !is_half && let Direction::Likely { is_stated, .. } = layout.direction {
        pass = direction::settle(pass, &ids, |reversed| read(&ids, reversed))?;
        direction::note_guess(&pass, is_stated, layout, &ids, origin);
    }
    gaps::check_ids(&pass.sightings, &ids, &*layout.entries, origin)?;
    gaps::fill_diagonal(&mut pass.distances, &ids, origin);
    gaps::close(&mut pass.distances, &ids, choices.unreachable, scale, origin)?;
    let description = format!("{name} ({})", layout.descriptions[usize::from(pass.reversed)]);
    Ok(Matrix { distances: pass.distances, description, unit, by_id: layout.by_id })
}

/// Gives a matrix with costs in one triangle those of the other, and says whether it was one.
fn complete_half(
    pass: &mut Pass,
    ids: &PlaceIndex,
    origin: &Origin,
    read: impl Fn(bool) -> Result<Pass>,
) -> Result<bool> {
    let given = origin.format.mirrors_triangle;
    let twins = Vec::from_iter(ids.shared());
    let has_way_back = !twins.is_empty() || pass.sightings.fits_only[1];
    let is_half = match () {
        () if given == Some(false) => false,
        () if !has_way_back => half::complete_square(&mut pass.distances),
        () if half::may_be_half(&pass.distances, &twins) => {
            let back = read(!pass.reversed)?;
            let is_half = half::complete(&mut pass.distances, &back.distances, twins.len());
            let sightings = pass.sightings.at_own_end.iter_mut().flatten();
            for (seen, seen_back) in sightings.zip(back.sightings.at_own_end.iter().flatten()) {
                *seen |= is_half && *seen_back;
            }
            is_half
        }
        () => false,
    };
    if is_half && given.is_none() {
        let remedy = origin.format.remedy("triangle=mirror, or triangle=keep");
        origin.notes.doubt(&origin.name, half::MIRRORED, remedy);
    }
    Ok(is_half)
}
