//! What a column's header says, beyond its letters.

use std::cmp::Reverse;

use crate::location::instance::unit::Unit;

pub const YEARS: std::ops::Range<u32> = 1900..2100;
/// Words that make a column a share or a rate, and so no count.
#[rustfmt::skip]
const SHARE_WORDS: [&str; 11] = [
    "pct", "percent", "percentage", "share", "density", "per", "rate", "ratio", "fraction",
    "proportion", "change",
];
/// Bracketed words that take nothing from a count of everyone.
#[rustfmt::skip]
const WHOLE_WORDS: [&str; 11] = [
    "persons", "people", "inhabitants", "residents", "total", "all", "count", "number", "n", "no",
    "census",
];

/// How well a header names a role that its letters name, the best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    Exact,
    /// With a unit or a harmless word in brackets.
    Annotated,
    /// The latest is the best.
    Dated(Reverse<u32>),
    /// With a remark or digits that may narrow it, as in `Population (male)` or `pop_20`.
    Doubtful,
    /// With what is surely an age band, as in `pop_65` or `Pop_0_4`.
    AgeBand,
}

/// `Total_Pop 2020 (persons)` in its parts.
pub struct Header<'a> {
    text: &'a str,
    /// Before any bracket: the letters in lower case, and the digits that end them.
    stem: String,
    digits: String,
    remark: &'a str,
}

impl<'a> Header<'a> {
    pub fn new(text: &'a str) -> Self {
        let (bare, remark) = text.split_at(text.find(['(', '[']).unwrap_or(text.len()));
        let mut stem =
            String::from_iter(bare.chars().filter(|c| c.is_alphanumeric())).to_lowercase();
        let digits = stem.split_off(stem.trim_end_matches(|c: char| c.is_ascii_digit()).len());
        Self { text, stem, digits, remark }
    }

    pub fn stem(&self) -> &str {
        &self.stem
    }

    /// For any role but the population, where trailing digits can only be a year.
    pub fn fit(&self) -> Option<Fit> {
        match self.digits.len() {
            0 if self.remark.is_empty() => Some(Fit::Exact),
            0 | 2 | 4 => Some(Fit::Annotated),
            _ => None,
        }
    }

    /// How surely the column counts everyone.
    pub fn fit_as_count(&self) -> Option<Fit> {
        let is_share_word = |word: String| SHARE_WORDS.contains(&word.as_str());
        if self.text.contains(['%', '‰', '/']) || words(self.text).any(is_share_word) {
            return None;
        }
        let remarks = Vec::from_iter(words(self.remark).filter(|w| !WHOLE_WORDS.contains(&&w[..])));
        let year = |digits: &str| digits.parse().ok().filter(|year| YEARS.contains(year));
        let bare = &self.text[..self.text.len() - self.remark.len()];
        let is_one_number = bare.contains(&self.digits) && !self.text.contains(['+', '<', '>']);
        Some(match (self.digits.len(), &remarks[..]) {
            _ if !is_one_number => Fit::AgeBand,
            (0, []) if self.remark.is_empty() => Fit::Exact,
            (0, []) => Fit::Annotated,
            (0, [only]) => year(only).map_or(Fit::Doubtful, |year| Fit::Dated(Reverse(year))),
            (2, []) => self.short_year(bare),
            (4, []) => year(&self.digits).map_or(Fit::AgeBand, |year| Fit::Dated(Reverse(year))),
            _ => Fit::Doubtful,
        })
    }

    /// Censuses write `POP10` and `TotPop90`; an age is mostly set apart, as in `pop_20`.
    fn short_year(&self, bare: &str) -> Fit {
        let is_joined =
            bare.trim_end().trim_end_matches(&self.digits).ends_with(char::is_alphabetic);
        match self.digits.parse::<u32>().unwrap_or(0) {
            year @ (0 | 10 | 20) if is_joined => Fit::Dated(Reverse(2000 + year)),
            year @ (70 | 80 | 90) if is_joined => Fit::Dated(Reverse(1900 + year)),
            0..=30 | 90.. => Fit::Doubtful,
            _ => Fit::AgeBand,
        }
    }

    /// As in `DURATION_H` or `Distance (miles)`.
    pub fn unit(&self) -> Option<Unit> {
        let words: Vec<String> = words(self.text).collect();
        // `min_distance` is a least distance, and `speed_km_h` no cost.
        let is_unit = |index: usize, word: &str| index > 0 || words.len() == 1 || word.len() > 3;
        let mut units = words
            .iter()
            .enumerate()
            .filter(|(i, w)| is_unit(*i, w))
            .filter_map(|(_, w)| Unit::known(w));
        let unit = units.next().filter(|_| units.next().is_none())?;
        let is_least_length = unit == Unit::MINUTE && self.stem.contains("dist");
        // An `m` beside a time may be minutes.
        let is_time_in_m =
            unit == Unit::METRE && ["time", "dur"].iter().any(|w| self.stem.contains(w));
        (!is_least_length && !is_time_in_m).then_some(unit)
    }

    pub fn has_word(&self, wanted: &[&str]) -> bool {
        words(self.text).any(|word| wanted.contains(&word.as_str()))
    }

    /// Whether it is what people and programs put over the numbers of rows.
    pub fn is_of_a_counter(&self) -> bool {
        #[rustfmt::skip]
        const STEMS: [&str; 22] = [
            "", "unnamed", "index", "idx", "row", "rowid", "rowno", "rownum", "rownumber", "no", "nr",
            "sno", "srno", "slno", "serialno", "serial", "sn", "sr", "lfdnr", "lp", "stt", "пп",
        ];
        // A year has no stem either, and R heads the column `...1`.
        STEMS.contains(&self.stem())
            && self.digits.len() <= 1
            && !self.text.starts_with(char::is_numeric)
    }

    /// Whether the header says that its column tells rows apart, as `osm_id` and `AREAKEY` do.
    pub fn is_like_an_id(&self) -> bool {
        let endings = ["key", "code", "fips", "objectid", "geoid"];
        self.has_word(&["id", "fid", "oid", "gid", "uid", "uuid", "index", "unnamed"])
            || endings.iter().any(|ending| self.stem.ends_with(ending))
    }
}

/// In lower case, split at punctuation and at the capitals of `camelCase`.
pub fn words(text: &str) -> impl Iterator<Item = String> + use<> {
    let mut spaced = String::new();
    let mut after_lower = false;
    for symbol in text.chars() {
        if !symbol.is_alphanumeric() || after_lower && symbol.is_uppercase() {
            spaced.push(' ');
        }
        spaced.extend(symbol.to_lowercase().filter(|symbol| symbol.is_alphanumeric()));
        after_lower = symbol.is_lowercase();
    }
    Vec::from_iter(spaced.split_whitespace().map(String::from)).into_iter()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn years_ages_and_shares_are_told_apart() {
        let dated = |year| Some(Fit::Dated(Reverse(year)));
        for (text, fit) in [
            ("Total Pop", Some(Fit::Exact)),
            ("Population (persons)", Some(Fit::Annotated)),
            ("POP_2020", dated(2020)),
            ("Population (2021 census)", dated(2021)),
            ("TotPop90", dated(1990)),
            ("pop_20", Some(Fit::Doubtful)),
            ("POP8", Some(Fit::Doubtful)),
            ("Population (thousands)", Some(Fit::Doubtful)),
            ("pop_65", Some(Fit::AgeBand)),
            ("Pop_20_24", Some(Fit::AgeBand)),
            ("pop_1864", Some(Fit::AgeBand)),
            ("Population (18+)", Some(Fit::AgeBand)),
            ("% Population", None),
            ("Population (per km2)", None),
        ] {
            assert_eq!(Header::new(text).fit_as_count(), fit, "{text}");
        }
    }

    #[test]
    fn a_unit_is_taken_only_from_a_header_that_states_it() {
        for (text, unit) in [
            ("DURATION_H", Some("h")),
            ("Total_Miles", Some("mi")),
            ("distanceKm", Some("km")),
            ("minutes", Some("min")),
            ("min_distance", None),
            ("distance_min", None),
            ("time_m", None),
            ("travel_time", None),
        ] {
            assert_eq!(Header::new(text).unit().as_ref().map(Unit::name), unit, "{text}");
        }
    }
}
