//! Currency and percent signs beside a number.

use super::number::{DecimalMark, evident_mark, is_number, parse};

pub const PERCENT: &str = "%";
/// One that contains another comes before it.
#[rustfmt::skip]
const SIGNS: [&str; 42] = [
    PERCENT, "US$", "CA$", "AU$", "NZ$", "HK$", "MX$", "A$", "C$", "R$", "S$", "$", "€", "£", "¥", "￥",
    "₹", "₽", "₩", "₺", "₪", "₫", "₴", "₦", "₱", "฿", "zł", "Kč", "kr.", "kr", "Rs.", "Rs", "Rp", "USD",
    "EUR", "GBP", "CHF", "CAD", "AUD", "JPY", "INR", "PLN",
];

/// `-$1,200`, `($1,200)` and `12 %` as their digits, with any minus, and their sign.
pub fn split(text: &str) -> Option<(String, &'static str)> {
    let in_brackets = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let negated = in_brackets.or_else(|| text.strip_prefix(['-', '\u{2212}']));
    let minus = if negated.is_some() { "-" } else { "" };
    let rest = negated.unwrap_or(text);
    SIGNS.into_iter().find_map(|sign| {
        let digits = rest.strip_prefix(sign).or_else(|| rest.strip_suffix(sign))?.trim();
        is_number(digits).then(|| (format!("{minus}{digits}"), sign))
    })
}

/// One cell's number, with a point for its decimal mark unless it shows a comma. It serves guesses;
/// a column's numbers are read together.
pub fn rough_amount(text: &str) -> Option<f64> {
    amount(text, DecimalMark::Point)
}

/// With `mark`, unless only the other makes a number of it.
pub fn amount(text: &str, mark: DecimalMark) -> Option<f64> {
    let digits = split(text).map_or(text.into(), |(digits, _)| digits);
    parse(&digits, evident_mark(&digits).unwrap_or(mark))
}

/// Whether `text` is a number, with such a sign or without.
pub fn is_amount(text: &str) -> bool {
    is_number(text) || split(text).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sign_may_stand_on_either_side() {
        for (text, digits, sign) in [
            ("$1,200", "1,200", "$"),
            ("-$5", "-5", "$"),
            ("$-5", "-5", "$"),
            ("(£7.50)", "-7.50", "£"),
            ("1.200,50\u{a0}€", "1.200,50", "€"),
            ("R$ 12", "12", "R$"),
            ("7.5%", "7.5", "%"),
        ] {
            assert_eq!(split(text), Some((digits.into(), sign)), "{text}");
        }
        for text in ["$", "12", "$5 to $7", "EUROPE", "12 km", "(5)"] {
            assert_eq!(split(text), None, "{text}");
        }
    }
}
