//! Whether more or less is better: by the user's word, a row of directions, or a header.

use super::AlternativesSource;
use crate::base::text::some_of;
use crate::error::{Result, refuse};
use crate::io::columns::Columns;
use crate::io::headers::words;
use crate::io::signs::rough_amount;
use crate::model::End;
use crate::model::legend::{Caption, Legend};

#[rustfmt::skip]
const FOR_MORE: [&str; 15] = [
    "max", "maximise", "maximize", "maximum", "benefit", "beneficial", "profit", "+", "↑", "▲", "more is better",
    "higher is better", "larger is better", "higher better", "positive",
];
#[rustfmt::skip]
const FOR_LESS: [&str; 16] = [
    "min", "minimise", "minimize", "minimum", "cost", "non-beneficial", "non beneficial", "-", "−", "↓", "▼",
    "less is better", "lower is better", "smaller is better", "lower better", "negative",
];

/// What a row of the table says, and where it is.
pub struct Directions {
    pub place: String,
    pub ends: Vec<End>,
}

fn of_word(text: &str) -> Option<End> {
    let text = text.trim().trim_end_matches('.');
    let is_among = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    is_among(&FOR_MORE).then_some(End::High).or(is_among(&FOR_LESS).then_some(End::Low))
}

/// The ends that a row's cells name. 1, -1 and 0 do so only in a row that `is_for_directions`.
pub fn of_cells<'a>(
    cells: impl Iterator<Item = &'a str> + Clone,
    is_for_directions: impl FnOnce() -> bool,
) -> Option<Vec<End>> {
    let of_number = |cell: &str| match rough_amount(cell)? {
        1.0 => Some(End::High),
        -1.0 | 0.0 => Some(End::Low),
        _ => None,
    };
    let may_be_one = |cell: &str| !cell.starts_with(['2', '3', '4', '5', '6', '7', '8', '9']);
    let end = |cell: &str| of_word(cell).or_else(|| of_number(cell));
    let ends =
        cells.clone().map(|cell| may_be_one(cell).then(|| end(cell))?).collect::<Option<_>>()?;
    // A dash may also be a missing amount.
    let has_word = cells.into_iter().any(|cell| cell != "-" && of_word(cell).is_some());
    (has_word || is_for_directions()).then_some(ends)
}

/// A header's name without its remarks, and the end that one of them names: `price (EUR, min)`.
pub fn of_header(header: &str) -> (&str, Option<End>) {
    let (name, remarks) =
        header.split_at(header.find(['(', '[', '↑', '↓', '▲', '▼']).unwrap_or(header.len()));
    (name.trim(), remarks.split(['(', ')', '[', ']', ',', ';']).find_map(of_word))
}

/// Whether its last word may mean that more is better. It may as well be part of the name: `delay_max`.
fn ends_in_max(header: &str) -> bool {
    let words = Vec::from_iter(words(of_header(header).0));
    matches!(&words[..], [_, .., last] if last.starts_with("max") && of_word(last).is_some())
}

/// The column that a setting names, by its header or by that without its remarks.
pub fn column_named(columns: &Columns, name: &str, setting: &str) -> Result<usize> {
    let name = name.trim();
    let is_meant = |&column: &usize| of_header(columns.name(column)).0.eq_ignore_ascii_case(name);
    match Vec::from_iter(columns.unchosen().filter(is_meant))[..] {
        [only] if columns.headed(name).is_none() => Ok(only),
        _ => columns.named(name, setting),
    }
}

pub fn legend(
    source: &AlternativesSource,
    columns: &Columns,
    criteria: &[usize],
    row: Option<&Directions>,
) -> Result<Legend> {
    let given = given_ends(source, columns, criteria)?;
    let by_header = Vec::from_iter(criteria.iter().map(|&at| of_header(columns.name(at)).1));
    let mut captions = Vec::new();
    let mut guessed = Vec::new();
    let mut unsure = Vec::new();
    for (k, &column) in criteria.iter().enumerate() {
        let said = row.map(|row| row.ends[k]).or(by_header[k]);
        if given[k].is_none() && said == Some(End::High) {
            guessed.push(columns.name(column));
        }
        if given[k].or(said).is_none() && ends_in_max(columns.name(column)) {
            unsure.push(columns.name(column));
        }
        captions.push(Caption::named(columns.name(column), given[k].or(said).unwrap_or(End::Low)));
    }
    let header = columns.table.place(columns.header.number);
    let remedy = "⟨maximise⟩ or ⟨minimise⟩ COLUMN,…";
    if !unsure.is_empty() {
        let reading = format!("less is taken to be better in {}", some_of(&unsure));
        columns.table.notes().doubt(&header, reading, remedy);
    }
    if !guessed.is_empty() {
        // Alone, `delay (max)` may be the greatest delay.
        let has_rival = row.is_none() && !by_header.contains(&Some(End::Low));
        let place = row.map_or(&header, |own| &own.place);
        let reading = format!("it says that more is better in {}", some_of(&guessed));
        columns.table.notes().choice(has_rival, place, reading, remedy);
    }
    Ok(Legend(captions))
}

fn given_ends(
    source: &AlternativesSource,
    columns: &Columns,
    criteria: &[usize],
) -> Result<Vec<Option<End>>> {
    let mut ends = vec![None; criteria.len()];
    for (setting, names, end) in
        [("⟨maximise⟩", &source.maximise, End::High), ("⟨minimise⟩", &source.minimise, End::Low)]
    {
        for name in names {
            let column = column_named(columns, name, setting)?;
            let name = columns.name(column);
            let Some(k) = criteria.iter().position(|&own| own == column) else {
                let file = columns.table.name();
                refuse!(BadSetting, "{file}: {setting} names {name:?}, which is not a criterion");
            };
            if ends[k].replace(end) == Some(end.other()) {
                refuse!(BadSetting, "{name:?} is under both ⟨maximise⟩ and ⟨minimise⟩");
            }
        }
    }
    Ok(ends)
}
