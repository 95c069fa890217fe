//! Which column of a joined table has the places' ids.

use super::matching::Matching;
use crate::base::sorting::StableSort;
use crate::error::{Result, refuse};
use crate::io::columns::{Columns, Role};
use crate::io::headers::Header;
use crate::io::listing::ids::Ids;
use crate::io::place_roles::{ID, NAME};
use crate::io::table::{CellType, Row};

pub const ROLES: [Role; 2] = [ID, NAME];

/// A column of each table, and how their cells match.
pub struct Key {
    pub own: usize,
    pub other: usize,
    pub matching: Matching,
}

/// What speaks for a pair of columns before their cells are compared, the best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    SameHeader,
    /// The joined column is headed as ids are, or holds text, which seldom matches by chance.
    LikeIds,
    /// One of them numbers its rows, or holds plain numbers. Those match by chance.
    None,
}

/// The columns by which another table may know the places, the likeliest first: their ids, then
/// their names and other codes.
pub fn own_columns(base: &Columns) -> Result<Vec<usize>> {
    let name = base.candidates("name").first().copied();
    let counters = Vec::from_iter(base.unchosen().filter(|&column| base.is_counter(column)));
    let mut found = Vec::from_iter(Ids::new(base, name, &counters)?.columns());
    if base.roles.is_id_named_by_user() && !found.is_empty() {
        return Ok(found);
    }
    let coded = base.free().filter(|(_, header)| header.is_like_an_id()).map(|(column, _)| column);
    for column in name.into_iter().chain(coded) {
        if !found.contains(&column) && !base.table.is_joined(column) {
            found.push(column);
        }
    }
    Ok(found)
}

/// `None` if no pair of columns has an id in common.
pub fn find(
    base: &Columns,
    other: &Columns,
    rows: &[Row],
    id_headers: &[String],
) -> Result<Option<Key>> {
    let named = id_headers.iter().find_map(|header| other.headed(header));
    let is_index = |column: &usize| other.table.is_frame() && *column == 0;
    // Beside a column of ids, plain numbers are what the table is joined for.
    let has_ids = !other.candidates("id").is_empty();
    let is_amount = |&column: &usize| {
        let name = other.name(column);
        let may_be_key = Header::new(name).is_like_an_id() || base.headed(name).is_some();
        has_ids && other.is_numeric(column) && !other.has_role(column) && !may_be_key
    };
    let others = match named {
        Some(column) => vec![column],
        None => other.unchosen().filter(|column| !is_index(column) && !is_amount(column)).collect(),
    };
    let own = with_namesakes(own_columns(base)?, base, other, &others);
    let ids = cells_of(base, &own)?;
    let mut pairs = Vec::from_iter((0..own.len()).flat_map(|rank| {
        let own = own[rank];
        others.iter().map(move |&column| (evidence(base, own, other, column), rank, column))
    }));
    pairs.order_by_key(|&(evidence, rank, _)| (evidence == Evidence::None, rank, evidence));

    // Of the pairs with the same claim the one that matches most is taken, and a later one can
    // only cast doubt on it.
    let mut best: Option<((Evidence, usize), Key)> = None;
    let mut rival = None;
    for (evidence, rank, column) in pairs {
        let has_evidence = best.as_ref().is_some_and(|(claim, _)| claim.0 != Evidence::None);
        if evidence == Evidence::None && has_evidence {
            break;
        }
        let matching = Matching::of(&ids[rank], rows, column);
        let count = matching.rows.len();
        let key = Key { own: own[rank], other: column, matching };
        match &best {
            None if count > 0 => best = Some(((evidence, rank), key)),
            Some((claim, first))
                if *claim == (evidence, rank) && count > first.matching.rows.len() =>
            {
                best = Some((*claim, key));
            }
            Some((claim, first)) if count >= first.matching.rows.len() => {
                let differs =
                    first.matching.contradicts(&key.matching, [&ids[claim.1], &ids[rank]]);
                rival = rival.or(differs.then_some(column));
            }
            _ => {}
        }
    }
    let Some(((evidence, _), key)) = best else {
        return others
            .iter()
            .try_for_each(|&column| check_digits(other, rows, column))
            .map(|()| None);
    };
    other.check_unique(key.other)?;
    check_digits(other, rows, key.other)?;
    if named.is_none() {
        note_guess(base, other, &key, rival, evidence);
    }
    Ok(Some(key))
}

/// Columns such as `zip`, that both tables have, may be the key too.
fn with_namesakes(
    mut own: Vec<usize>,
    base: &Columns,
    other: &Columns,
    others: &[usize],
) -> Vec<usize> {
    for column in others.iter().filter_map(|&column| base.headed(other.name(column))) {
        let is_free = base.free().any(|(free, _)| free == column);
        let may_be_key =
            is_free && !base.table.is_joined(column) && !base.roles.is_id_named_by_user();
        if may_be_key && !own.contains(&column) && !base.has_role(column) {
            own.push(column);
        }
    }
    own
}

fn cells_of(base: &Columns, columns: &[usize]) -> Result<Vec<Vec<String>>> {
    let mut cells = vec![Vec::new(); columns.len()];
    base.table.records(base.header.number, base.header.width(), |row| {
        for (cells, &column) in cells.iter_mut().zip(columns) {
            cells.push(row.cell(column).to_string());
        }
        Ok(())
    })?;
    Ok(cells)
}

fn evidence(base: &Columns, own: usize, other: &Columns, column: usize) -> Evidence {
    let numbers_rows = |columns: &Columns, column: usize| {
        let header = Header::new(columns.name(column));
        let is_of_a_program = matches!(header.stem(), "fid" | "objectid" | "ogcfid");
        let counts = (0..).zip(columns.sample).all(|(at, row)| row.cell(column) == at.to_string());
        let is_index = columns.table.is_frame() && column == 0;
        if is_index {
            counts
        } else {
            is_of_a_program || header.is_of_a_counter() && columns.is_numeric(column)
        }
    };
    let [own_header, header] = [base.name(own), other.name(column)].map(Header::new);
    let is_headed_as_ids = header.is_like_an_id() || other.has_role(column);
    match () {
        () if numbers_rows(base, own) || numbers_rows(other, column) => Evidence::None,
        () if own_header.stem() == header.stem() => Evidence::SameHeader,
        () if is_headed_as_ids || !other.is_numeric(column) => Evidence::LikeIds,
        () => Evidence::None,
    }
}

fn check_digits(other: &Columns, rows: &[Row], column: usize) -> Result<()> {
    match rows.iter().find(|row| row.cell_type(column) == CellType::Rounded) {
        Some(row) => refuse!(
            "{}, column {:?}: it is stored as a number, which cannot keep so many digits; save the \
             ids as text",
            other.table.place(row.number),
            other.name(column)
        ),
        None => Ok(()),
    }
}

fn note_guess(
    base: &Columns,
    other: &Columns,
    key: &Key,
    rival: Option<usize>,
    evidence: Evidence,
) {
    let mut reading = format!(
        "its column {:?} was matched with {:?} of {}",
        other.name(key.other),
        base.name(key.own),
        base.table.name()
    );
    reading.extend(rival.map(|rival| format!(", though {:?} fits too", other.name(rival))));
    // Numbers of five digits, as postcodes have, are not met by chance.
    let may_be_chance =
        evidence == Evidence::None && key.matching.rows.keys().any(|id| id.len() < 5);
    let table = other.table;
    table.notes().choice(
        rival.is_some() || may_be_chance,
        table.name(),
        reading,
        "⟨join_id⟩ HEADER",
    );
}
