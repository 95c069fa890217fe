//! Which columns of a table are its criteria.

use super::AlternativesSource;
use super::direction::column_named;
use crate::base::text::some_of;
use crate::error::{Result, refuse};
use crate::io::columns::Columns;
use crate::io::headers::{Header, words};
use crate::io::signs::{is_amount, rough_amount};

const REMEDY: &str = "⟨criteria⟩ COLUMN,…";
const RANK_WORDS: [&str; 5] = ["rank", "ranks", "ranking", "rang", "peringkat"];
const SCORE_WORDS: [&str; 9] = [
    "score",
    "scores",
    "value",
    "utility",
    "closeness",
    "coefficient",
    "preference",
    "sum",
    "result",
];
/// Words that make a score or a rank that of the whole row: a method's name, or the like.
#[rustfmt::skip]
const OVERALL_WORDS: [&str; 21] = [
    "topsis", "vikor", "saw", "wsm", "wpm", "ahp", "promethee", "electre", "moora", "copras", "waspas",
    "edas", "mcda", "mcdm", "total", "final", "overall", "weighted", "composite", "aggregate", "relative",
];

/// The columns of the table's own row numbers. A first column of 1, 2, 3 may also be a criterion,
/// unless names follow it.
pub fn counters(columns: &Columns, named: &[String]) -> Vec<usize> {
    let is_counter = |&column: &usize| {
        let is_headed = Header::new(columns.name(column)).is_of_a_counter();
        columns.is_counter(column)
            && (is_headed || !columns.holds_amounts(column + 1))
            && !named.iter().any(|name| columns.headed(name.trim()) == Some(column))
    };
    columns.unchosen().filter(is_counter).collect()
}

/// `labels` are the columns of ids, names and `counters`.
pub fn find(
    source: &AlternativesSource,
    columns: &Columns,
    labels: &[usize],
    counters: &[usize],
) -> Result<Vec<usize>> {
    let named = |names: &[String], setting: &str| -> Result<Vec<usize>> {
        names.iter().map(|name| column_named(columns, name, setting)).collect()
    };
    let mut criteria = named(&source.criteria, "⟨criteria⟩")?;
    if let Some(at) = (1..criteria.len()).find(|&at| criteria[..at].contains(&criteria[at])) {
        refuse!(BadSetting, "⟨criteria⟩: {:?} is named twice", columns.name(criteria[at]));
    }
    if criteria.is_empty() {
        let directed =
            [named(&source.maximise, "⟨maximise⟩")?, named(&source.minimise, "⟨minimise⟩")?];
        criteria = guess(columns, labels, counters, &directed.concat())?;
    }
    if criteria.is_empty() {
        let place = columns.table.place(columns.header.number);
        refuse!("{place}: no column of numbers to be a criterion");
    }
    Ok(criteria)
}

/// `directed` are the columns that the user gave a direction, and so takes for criteria.
fn guess(
    columns: &Columns,
    labels: &[usize],
    counters: &[usize],
    directed: &[usize],
) -> Result<Vec<usize>> {
    let (mut numeric, others): (Vec<usize>, Vec<usize>) =
        columns.unchosen().partition(|&at| columns.holds_amounts(at));
    let is_label = |at: &usize| labels.contains(at) || columns.name(*at).is_empty();
    // `quality index` looks like an id, but ids have no fractions.
    let has_fractions = |at: usize| {
        columns
            .sample
            .iter()
            .any(|row| rough_amount(row.cell(at)).is_some_and(|own| own.fract() != 0.0))
    };
    let may_be_criterion = |at: &usize| {
        is_label(at)
            && !counters.contains(at)
            && !columns.has_role(*at)
            && (has_fractions(*at) || Header::new(columns.name(*at)).has_word(&["index"]))
    };
    let like_ids = Vec::from_iter(
        numeric.iter().copied().filter(|at| may_be_criterion(at) && !directed.contains(at)),
    );
    numeric.retain(|at| !is_label(at) || directed.contains(at));
    numeric.iter().try_for_each(|&column| columns.check_unique(column))?;
    let is_first = |at: usize| !(0..at).any(|other| columns.name(other) == columns.name(at));
    numeric.retain(|&at| is_first(at));

    let mut results = earlier_results(columns, &numeric);
    results.retain(|column| !directed.contains(column));
    if results.len() == numeric.len() {
        results.clear();
    }
    numeric.retain(|column| !results.contains(column));
    let may_hold_amounts = |at: &usize| {
        let mut cells = columns.sample.iter().map(|row| row.cell(*at));
        cells.clone().any(is_amount)
            || cells.all(|cell| cell.contains(|c: char| c.is_ascii_digit()))
    };
    let unread =
        Vec::from_iter(others.into_iter().filter(|at| !is_label(at) && may_hold_amounts(at)));

    let names = |all: &[usize]| Vec::from_iter(all.iter().map(|&at| columns.name(at)));
    let mut reading = format!("the criteria are {:?}", names(&numeric));
    let mut has_rival = false;
    for (left_out, why) in [
        (&unread, "whose cells are not plain numbers"),
        (&results, "which may come from an earlier ranking"),
        (&like_ids, "which may be ids"),
    ] {
        if !left_out.is_empty() {
            reading += &format!(", and not {}, {why}", some_of(&names(left_out)));
            has_rival = true;
        }
    }
    let is_bare_score = |at: &&usize| {
        Header::new(columns.name(**at)).stem() == "score"
            && !directed.contains(at)
            && numeric.len() > 2
    };
    if let Some(&score) = numeric.iter().find(is_bare_score) {
        reading += &format!(", though {:?} may come from an earlier ranking", columns.name(score));
        has_rival = true;
    }
    columns.table.notes().choice(has_rival, columns.table.name(), reading, REMEDY);
    Ok(numeric)
}

/// The ranks and scores that an earlier ranking left: those that are headed so, and any score by
/// which such a rank was given.
fn earlier_results(columns: &Columns, numeric: &[usize]) -> Vec<usize> {
    let has_only = |column: usize, lists: &[&[&str]]| {
        words(columns.name(column))
            .all(|word| lists.iter().any(|list| list.contains(&word.as_str())))
    };
    let has = |column: usize, list: &[&str]| Header::new(columns.name(column)).has_word(list);
    let is_rank = |&column: &usize| {
        has(column, &RANK_WORDS) && has_only(column, &[&RANK_WORDS, &OVERALL_WORDS])
    };
    let ranks = Vec::from_iter(numeric.iter().copied().filter(is_rank));
    let is_score = |column: usize| {
        let is_overall =
            has(column, &OVERALL_WORDS) && has_only(column, &[&SCORE_WORDS, &OVERALL_WORDS]);
        // A bare total may be the whole price.
        let is_named =
            is_overall && !has_only(column, &[&["total", "value", "sum", "final", "relative"]]);
        let may_be_score =
            has(column, &["score", "scores"]) || has_only(column, &[&SCORE_WORDS, &OVERALL_WORDS]);
        is_named || may_be_score && ranks.iter().any(|&rank| is_in_order_of(columns, column, rank))
    };
    numeric.iter().copied().filter(|column| ranks.contains(column) || is_score(*column)).collect()
}

/// Whether the amounts of one column rise, or fall, with those of the other.
fn is_in_order_of(columns: &Columns, column: usize, other: usize) -> bool {
    let rows = columns.sample.iter();
    let pairs = Vec::from_iter(
        rows.filter_map(|row| rough_amount(row.cell(column)).zip(rough_amount(row.cell(other)))),
    );
    let never = |sign: f64| {
        pairs.iter().all(|a| pairs.iter().all(|b| (a.0 - b.0) * (a.1 - b.1) * sign <= 0.0))
    };
    never(1.0) || never(-1.0)
}
