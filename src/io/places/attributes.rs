//! The columns that state a problem: groups of people, costs, benefits, capacities, sizes, and the
//! marks of open sites and of rivals.

use super::PlaceOptions;
use crate::base::text::{shortened, some_of};
use crate::error::{Result, refuse};
use crate::io::column_numbers::{Numbers, Quantity};
use crate::io::columns::Columns;
use crate::io::format::Purpose;
use crate::io::number::{DecimalMark, is_infinite, is_missing};
use crate::io::table::Row;
use crate::location::instance::checks;
use crate::location::instance::places::Places;

const MARKS_OF_YES: [&str; 6] = ["1", "true", "yes", "t", "y", "1.0"];
const MARKS_OF_NO: [&str; 7] = ["0", "false", "no", "f", "n", "0.0", ""];

/// The headers of the candidates' capacities and sizes, which existing sites then need too.
#[derive(Clone, Default)]
pub struct Inherited {
    pub capacity: Option<String>,
    pub size: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind<'a> {
    /// As the statement names it.
    Named(&'a str),
    Capacity,
    Size,
}

struct Attribute<'a> {
    kind: Kind<'a>,
    /// What its numbers are, for errors.
    noun: &'static str,
    column: usize,
}

pub struct Attributes<'a> {
    numeric: Vec<Attribute<'a>>,
    open: Option<usize>,
    rival: Option<usize>,
}

impl<'a> Attributes<'a> {
    pub fn find(columns: &Columns, options: &PlaceOptions<'a>) -> Result<Self> {
        let table = columns.table;
        let purpose = table.origin.format.purpose;
        let mut numeric: Vec<Attribute> = Vec::new();
        for term in options.statement.terms() {
            let (name, noun) = if purpose == Purpose::Demand {
                (&term.group, "population")
            } else {
                (&term.site_column, term.definition.name)
            };
            let is_new = |name: &&str| numeric.iter().all(|known| known.kind != Kind::Named(name));
            let Some(name) = name.as_deref().filter(is_new) else { continue };
            if purpose == Purpose::Existing && columns.headed(name).is_none() {
                let reading = format!("it has no column {name:?}, so its sites add 0 to {term}");
                table.notes().doubt(table.name(), reading, "add the column");
                continue;
            }
            let column = columns.named(name, &term.to_string())?;
            numeric.push(Attribute { kind: Kind::Named(name), noun, column });
        }
        let Inherited { capacity, size } = options.inherited;
        for (kind, noun, header, lack) in [
            (Kind::Capacity, "capacity", capacity, "have no limit of capacity"),
            (Kind::Size, "size", size, "have a size of 1"),
        ] {
            let column = column_of_role(columns, noun, header.as_deref(), lack)?;
            numeric.extend(column.map(|column| Attribute { kind, noun, column }));
        }
        let marks = |role: &'static str| columns.take(role, &columns.candidates(role));
        Ok(Self { numeric, open: marks("open")?, rival: marks("rival")? })
    }

    pub fn roles(&self) -> impl Iterator<Item = (&'static str, usize)> {
        let role = |own: &Attribute| {
            (if own.noun == "population" { "group" } else { own.noun }, own.column)
        };
        let marks = [("open", self.open), ("rival", self.rival)];
        let marks = marks.into_iter().filter_map(|(role, column)| Some((role, column?)));
        self.numeric.iter().map(role).chain(marks)
    }

    /// A reader for each numeric column. `others` are the file's other numeric columns.
    pub fn readers<'t>(
        &self,
        columns: &Columns<'t>,
        others: &[usize],
        decimal: Option<DecimalMark>,
    ) -> Vec<Numbers<'t>> {
        let reader = |own: &Attribute| {
            let quantity = if matches!(own.noun, "population" | "capacity") {
                Quantity::People
            } else {
                Quantity::Amount
            };
            let neighbours =
                others.iter().copied().chain(self.numeric.iter().map(|other| other.column));
            Numbers::new(columns.table, columns.header, quantity, vec![own.column], decimal)
                .beside(neighbours.collect())
        };
        self.numeric.iter().map(reader).collect()
    }

    /// For the row after those whose names `places` has.
    pub fn read(
        &self,
        row: &Row,
        columns: &Columns,
        readers: &[Numbers],
        places: &mut Places,
    ) -> Result<()> {
        let table = columns.table;
        let is_existing = table.origin.format.purpose == Purpose::Existing;
        let is_open = is_marked(row, columns, self.open, "open")?;
        let is_rival = is_marked(row, columns, self.rival, "a rival's")?;
        if is_open && is_rival {
            refuse!(
                "{}: the site is marked both as open and as a rival's",
                table.place(row.number)
            );
        }
        for (&Attribute { kind, noun, column }, reader) in self.numeric.iter().zip(readers) {
            let cell = row.cell(column);
            let number = match kind {
                // No plan has a rival, so nobody need know its rent or its capacity.
                Kind::Named(_) | Kind::Capacity if is_rival => 0.0,
                Kind::Capacity if has_no_limit(cell) => f64::INFINITY,
                Kind::Named(_) if cell.is_empty() && is_existing => {
                    let reading = format!("some sites have no {noun}, and add 0");
                    let place = format!("{}, column {:?}", table.name(), columns.name(column));
                    table.notes().doubt(place, reading, "fill it in");
                    0.0
                }
                _ if cell.is_empty() => {
                    refuse!(
                        "{}: the {noun} is missing; the cell is empty",
                        reader.place(row, column)
                    )
                }
                _ => {
                    let number = reader.read(row, column)?;
                    if let Some(fault) = checks::amount_fault(noun, number) {
                        refuse!("{}: {fault}", reader.place(row, column));
                    }
                    number
                }
            };
            let numbers = match kind {
                Kind::Named(name) => places.numbers.entry(name.into()).or_default(),
                Kind::Capacity => places.capacities.get_or_insert_default(),
                Kind::Size => places.sizes.get_or_insert_default(),
            };
            numbers.push(number.abs());
        }
        let site = places.names.len() as u32;
        places.marked_open.extend(is_open.then_some(site));
        places.rivals.extend(is_rival.then_some(site));
        Ok(())
    }

    /// Whether the row's site is open or a rival's, so that leaving it out would change every plan.
    pub fn is_standing(&self, row: &Row, columns: &Columns) -> Result<bool> {
        let is_open = is_marked(row, columns, self.open, "open")?;
        Ok(is_open || is_marked(row, columns, self.rival, "a rival's")?)
    }

    /// After the last row. A blank capacity may also be one that nobody knew.
    pub fn finish(&self, columns: &Columns, places: &Places) {
        let capacities = places.capacities.iter().flatten().zip(&places.ids);
        let unlimited =
            Vec::from_iter(capacities.filter(|(own, _)| own.is_infinite()).map(|(_, id)| id));
        if !unlimited.is_empty() {
            let reading = format!("no capacity was read as no limit, for {}", some_of(&unlimited));
            columns.table.notes().doubt(columns.table.name(), reading, "fill it in");
        }
    }
}

fn has_no_limit(capacity: &str) -> bool {
    is_missing(capacity) || is_infinite(capacity) || capacity.eq_ignore_ascii_case("unlimited")
}

/// `meaning` follows "the site is".
fn is_marked(row: &Row, columns: &Columns, column: Option<usize>, meaning: &str) -> Result<bool> {
    let Some(column) = column else { return Ok(false) };
    let is_among =
        |marks: &[&str]| marks.iter().any(|mark| mark.eq_ignore_ascii_case(row.cell(column)));
    if !is_among(&MARKS_OF_YES) && !is_among(&MARKS_OF_NO) {
        refuse!(
            "{}, column {:?}: {:?} does not say whether the site is {meaning}; write 1, true or \
             yes, or else 0, false, no or nothing",
            columns.table.place_of_cell(row, column),
            columns.name(column),
            shortened(row.cell(column))
        );
    }
    Ok(is_among(&MARKS_OF_YES))
}

/// The user's. Where the candidates have theirs under `inherited`, existing sites need one too; `lack`
/// says what they do without.
fn column_of_role(
    columns: &Columns,
    role: &'static str,
    inherited: Option<&str>,
    lack: &str,
) -> Result<Option<usize>> {
    let Some(inherited) = inherited.filter(|_| !columns.roles.is_chosen(role)) else {
        return columns.take(role, &columns.candidates(role));
    };
    let found = [inherited, role].into_iter().find_map(|header| columns.headed(header));
    if found.is_none() {
        let reading = format!("it has no column {inherited:?}, so its sites {lack}");
        columns.table.notes().doubt(columns.table.name(), reading, columns.remedy(role));
    }
    columns.take(role, found.as_slice())
}
