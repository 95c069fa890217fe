//! Matches the ids in a column of each of two tables.

use rustc_hash::FxHashMap;

use crate::io::spelling::{loosened, without_zeros};
use crate::io::table::Row;

#[derive(Default)]
pub struct Matching {
    /// The other table's rows for each id that has any.
    pub rows: FxHashMap<String, Vec<usize>>,
    /// An id that was matched in another spelling, and that spelling.
    pub respelled: Option<[String; 2]>,
    pub with_other_zeros: Option<[String; 2]>,
}

impl Matching {
    /// Ids match as they are spelled. Those that are left over on both sides then match loosely,
    /// where that leaves them apart.
    pub fn of(ids: &[String], rows: &[Row], column: usize) -> Self {
        let mut unclaimed: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
        for (index, row) in rows.iter().enumerate().filter(|(_, row)| !row.cell(column).is_empty())
        {
            unclaimed.entry(row.cell(column)).or_default().push(index);
        }
        let mut matching = Self::default();
        for id in ids {
            matching.rows.extend(unclaimed.remove(id.as_str()).map(|rows| (id.clone(), rows)));
        }
        matching.respelled = matching.claim(ids, &mut unclaimed, loosened);
        matching.with_other_zeros = matching.claim(ids, &mut unclaimed, without_zeros);
        matching
    }

    /// Returns the first pair that it matches.
    fn claim(
        &mut self,
        ids: &[String],
        unclaimed: &mut FxHashMap<&str, Vec<usize>>,
        spell: fn(&str) -> String,
    ) -> Option<[String; 2]> {
        let open = Vec::from_iter(ids.iter().filter(|id| !self.rows.contains_key(*id)));
        if open.is_empty() {
            return None;
        }
        let own = by_spelling(open.iter().map(|id| id.as_str()), spell);
        let others = by_spelling(unclaimed.keys().copied(), spell);
        let mut example = None;
        for id in open {
            let spelled = spell(id);
            let other = others.get(&spelled).copied().flatten().filter(|_| own[&spelled].is_some());
            if let Some((other, rows)) = other.and_then(|other| unclaimed.remove_entry(other)) {
                example.get_or_insert_with(|| [id.clone(), other.into()]);
                self.rows.insert(id.clone(), rows);
            }
        }
        example
    }

    /// Whether some place gets other rows from each. `ids` are the places' in each matching.
    pub fn contradicts(&self, other: &Self, [own_ids, other_ids]: [&[String]; 2]) -> bool {
        let rows =
            own_ids.iter().zip(other_ids).map(|(a, b)| (self.rows.get(a), other.rows.get(b)));
        rows.into_iter()
            .any(|(a, b)| a.zip(b).is_some_and(|(a, b)| !a.iter().any(|row| b.contains(row))))
    }
}

/// `None` for a spelling that different ids share.
fn by_spelling<'a>(
    ids: impl Iterator<Item = &'a str>,
    spell: fn(&str) -> String,
) -> FxHashMap<String, Option<&'a str>> {
    let mut found = FxHashMap::default();
    for id in ids {
        let first: &mut Option<&str> = found.entry(spell(id)).or_insert(Some(id));
        *first = first.filter(|&first| first == id);
    }
    found
}
