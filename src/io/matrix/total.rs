//! The total of a trip, where a matrix has its parts too: walking, waiting and riding.

use crate::io::columns::Columns;
use crate::io::headers::Header;
use crate::io::signs::rough_amount;

/// Every choice among this many columns is tried.
const MOST_PARTS: usize = 10;
/// Parts that were rounded one by one miss their total by up to this share of it.
const ROUNDING: f64 = 0.03;

/// The candidates for the cost, the likeliest first. If the first is a part of another, that one
/// takes the place of its parts.
pub fn in_place_of_parts(columns: &Columns, mut candidates: Vec<usize>) -> Vec<usize> {
    let Some((&first, others)) = candidates.split_first() else { return candidates };
    let header = |column: usize| Header::new(columns.name(column));
    let is_total = |column: usize| header(column).has_word(&["total", "overall", "tot"]);
    if let Some((total, parts)) =
        others.iter().find_map(|&own| Some((own, parts_of(columns, own, first, others)?)))
    {
        candidates.retain(|column| *column != total && !parts.contains(column));
        candidates.insert(0, total);
        return candidates;
    }
    // Some parts may be missing. The headers then tell, and the parts stay rivals.
    let words = ["time", "duration", "cost", "distance"];
    let is_total_of_first = |&own: &usize| {
        let is_shared = |word: &&str| [own, first].iter().all(|&at| header(at).has_word(&[word]));
        is_total(own) && !is_total(first) && words.iter().any(is_shared)
    };
    if let Some(at) = candidates.iter().position(is_total_of_first) {
        candidates[..=at].rotate_right(1);
    }
    candidates
}

/// The columns, with `first` among them, that add up to `total` in the top rows.
fn parts_of(columns: &Columns, total: usize, first: usize, others: &[usize]) -> Option<Vec<usize>> {
    let further =
        Vec::from_iter(others.iter().copied().filter(|&own| own != total).take(MOST_PARTS));
    let adds_up = |parts: &Vec<usize>| {
        let rows =
            columns.sample.iter().filter_map(|row| Some((row, rough_amount(row.cell(total))?)));
        let mut rows = rows.filter(|&(_, whole)| whole > 0.0).peekable();
        let mut exceeds_first = false;
        rows.peek().is_some()
            && rows.all(|(row, whole)| {
                let part = |column: usize| rough_amount(row.cell(column)).unwrap_or(0.0);
                exceeds_first |= whole > (1.0 + ROUNDING) * part(first);
                (parts.iter().map(|&at| part(at)).sum::<f64>() - whole).abs() <= ROUNDING * whole
            })
            && exceeds_first
    };
    let chosen = |bits: usize| {
        let picked = further.iter().enumerate().filter(|(at, _)| bits >> at & 1 == 1);
        [first].into_iter().chain(picked.map(|(_, &column)| column)).collect()
    };
    (1..1 << further.len()).rev().map(chosen).find(adds_up)
}
