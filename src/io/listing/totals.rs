//! Rows that sum up other rows, and so are no places or alternatives.

use crate::io::headers::words;

/// `total` in the languages whose spreadsheets are met most.
#[rustfmt::skip]
const TOTAL_WORDS: [&str; 14] = [
    "total", "totals", "subtotal", "sum", "summe", "gesamt", "insgesamt", "gesamtergebnis",
    "ergebnis", "totale", "totaal", "eindtotaal", "итого", "всего",
];
/// What may stand beside such a word in a label that is nothing but a total's.
const FILLER_WORDS: [&str; 6] = ["grand", "sub", "général", "general", "geral", "complessivo"];
/// A row can equal the sum of fewer rows by chance.
const LEAST_SUMMED: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum TotalLabel {
    Other,
    /// As in `North Total`, or `SUM`, which is also a code for Summit.
    MentionsTotal,
    /// As in `Grand Total`.
    IsTotal,
}

impl TotalLabel {
    pub fn of(text: &str) -> Self {
        // Most rows are spared the splitting into words.
        if text.bytes().filter(|byte| !byte.is_ascii_digit()).count() < "sum".len() {
            return Self::Other;
        }
        let lower = text.to_lowercase();
        if !TOTAL_WORDS.iter().any(|word| lower.contains(word)) {
            return Self::Other;
        }
        let words: Vec<String> = words(text).filter(|w| !FILLER_WORDS.contains(&&w[..])).collect();
        match &words[..] {
            _ if !words.iter().any(|word| TOTAL_WORDS.contains(&&word[..])) => Self::Other,
            [only] if only != "sum" => Self::IsTotal,
            _ => Self::MentionsTotal,
        }
    }
}

/// Whether `people` is the sum of the last rows of `above`, two at the least.
pub fn sums_rows_above(people: f64, above: &[f64]) -> bool {
    let sums = above.iter().rev().scan(0.0, |sum, people| {
        *sum += people;
        Some(*sum)
    });
    people > 0.0
        && sums.take_while(|&sum| sum < 2.0 * people).skip(1).any(|sum| is_near(sum, people))
}

/// A row that holds as many people as all the others together, as a region's own row does.
pub fn sum_of_the_rest(people: &[f64]) -> Option<usize> {
    let total: f64 = people.iter().sum();
    let is_telling = people.iter().filter(|&&count| count > 0.0).count() > LEAST_SUMMED;
    people.iter().position(|&count| is_telling && is_near(2.0 * count, total))
}

pub fn is_near(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-9 * b.abs()
}
