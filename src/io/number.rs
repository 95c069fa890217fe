//! Numbers as people write them: either decimal mark, and thousands separators.

use std::str::FromStr;

use crate::error::{Error, Result, refuse};

/// What separates a number's whole part from its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(try_from = "String")]
#[non_exhaustive]
pub enum DecimalMark {
    /// `1,234.5`
    #[cfg_attr(feature = "cli", value(help = None))]
    Point,
    /// `1.234,5`
    #[cfg_attr(feature = "cli", value(help = None))]
    Comma,
}

impl FromStr for DecimalMark {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text {
            "point" | "." => Ok(Self::Point),
            "comma" | "," => Ok(Self::Comma),
            _ => refuse!(BadSetting, "the decimal mark is `point` or `comma`"),
        }
    }
}

impl TryFrom<String> for DecimalMark {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

/// Reads a finite number, holding thousands separators to groups of three.
#[inline]
pub fn parse(text: &str, mark: DecimalMark) -> Option<f64> {
    let (decimal, thousands) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let finite = |text: &str| text.parse().ok().filter(|number: &f64| number.is_finite());
    if (mark == DecimalMark::Point || !text.contains('.'))
        && let Some(number) = finite(text)
    {
        return Some(number);
    }
    let (sign, digits) = text.strip_prefix(['-', '\u{2212}']).map_or((1.0, text), |t| (-1.0, t));
    let (whole, fraction) = digits.split_once(decimal).unwrap_or((digits, ""));
    let groups: Vec<&str> =
        whole.split([thousands, ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’']).collect();
    let well_grouped = groups.len() == 1
        || (1..=3).contains(&groups[0].len())
            && !groups[0].starts_with('0')
            && groups[1..].iter().all(|group| group.len() == 3);
    if !well_grouped || !whole.bytes().all(|byte| byte != b'-' && byte != b'+') {
        return None;
    }
    Some(sign * finite(&format!("{}.{fraction}", groups.concat()))?)
}

/// Whether `text` is a number under either mark.
pub fn is_number(text: &str) -> bool {
    parse(text, DecimalMark::Point).or_else(|| parse(text, DecimalMark::Comma)).is_some()
}

/// Whether a cell is blank, or has what programs write for a value that is missing.
pub fn is_missing(text: &str) -> bool {
    #[rustfmt::skip]
    const MARKS: [&str; 13] =
        ["", "nan", "na", "n/a", "#n/a", "<na>", "null", "<null>", "\\n", "none", "-", "–", "—"];
    MARKS.iter().any(|mark| text.eq_ignore_ascii_case(mark))
}

pub fn is_infinite(text: &str) -> bool {
    ["inf", "+inf", "infinity", "∞"].iter().any(|mark| text.eq_ignore_ascii_case(mark))
}

/// The mark, when only one of the two makes a number of `text`.
pub fn evident_mark(text: &str) -> Option<DecimalMark> {
    if !text.contains(['.', ',']) {
        return None;
    }
    match (parse(text, DecimalMark::Point), parse(text, DecimalMark::Comma)) {
        (Some(_), None) => Some(DecimalMark::Point),
        (None, Some(_)) => Some(DecimalMark::Comma),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::DecimalMark::{Comma, Point};
    use super::*;

    #[test]
    fn both_conventions_are_read() {
        for (text, mark, number) in [
            ("1,234.5", Point, 1234.5),
            ("1.234,5", Comma, 1234.5),
            ("1\u{a0}234,5", Comma, 1234.5),
            ("1'234'567", Point, 1_234_567.0),
            ("\u{2212}117,96", Comma, -117.96),
            ("1,5E+03", Comma, 1500.0),
            ("1.234", Comma, 1234.0),
        ] {
            assert_eq!(parse(text, mark), Some(number), "{text}");
        }
    }

    #[test]
    fn broken_numbers_are_not_guessed() {
        for text in ["", "12,5", "0,123", "1,2345", "NaN", "inf", "1e999", "--5", "1.2.3", "12 km"]
        {
            assert_eq!(parse(text, Point), None, "{text}");
        }
    }
}
