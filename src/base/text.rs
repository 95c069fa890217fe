//! Words and numbers for people to read.

/// `1234567.0` as `1,234,567`; two decimals when the number is not whole.
pub fn grouped(number: f64) -> String {
    let decimals = if number.fract() == 0.0 { 0 } else { 2 };
    let plain = format!("{:.decimals$}", number.abs());
    let digits = plain.find('.').unwrap_or(plain.len());
    let mut text = String::from(if number < 0.0 { "-" } else { "" });
    for (position, symbol) in plain.chars().enumerate() {
        if position > 0 && position < digits && (digits - position) % 3 == 0 {
            text.push(',');
        }
        text.push(symbol);
    }
    text
}

/// `1 pair`, `1,200 pairs`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count as f64), if count == 1 { "" } else { "s" })
}

/// A number with at least this many significant digits.
pub fn significant(number: f64, digits: i32) -> String {
    if number == 0.0 {
        return "0".into();
    }
    let magnitude = number.abs().log10().floor() as i32;
    if !(-5..15).contains(&magnitude) {
        return format!("{number:.*e}", (digits - 1) as usize);
    }
    format!("{number:.*}", (digits - 1 - magnitude).max(0) as usize)
}

/// Seconds in the unit that suits them, as in `3.20 ms` or `14.0 hours`.
pub fn duration(seconds: f64) -> String {
    const UNITS: [(f64, &str); 7] = [
        (31_557_600.0, "years"),
        (86_400.0, "days"),
        (3600.0, "hours"),
        (60.0, "min"),
        (1.0, "s"),
        (1e-3, "ms"),
        (1e-6, "µs"),
    ];
    let (size, unit) = UNITS.into_iter().find(|unit| seconds >= unit.0).unwrap_or(UNITS[6]);
    format!("{} {unit}", significant(seconds / size, 3))
}

/// A chance in words that claim no more than a sample of value functions can show.
pub fn percent(chance: f64) -> String {
    match chance {
        0.99.. => "over 99%".into(),
        ..0.01 => "under 1%".into(),
        _ => format!("{:.0}%", 100.0 * chance),
    }
}

/// A share whose tenths of a per cent matter while it is small.
pub fn small_percent(share: f64) -> String {
    match 100.0 * share {
        ..0.05 => "under 0.1%".into(),
        share @ ..9.95 => format!("{share:.1}%"),
        share => format!("{share:.0}%"),
    }
}

/// Longer text is cut in messages, and in the search for a like spelling.
const LONGEST_SHOWN: usize = 60;

pub fn shortened(text: &str) -> String {
    match text.char_indices().nth(LONGEST_SHOWN) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.into(),
    }
}

/// `"a", "b" and 7 more`.
pub fn some_of(names: &[impl AsRef<str>]) -> String {
    const MOST_NAMED: usize = 10;
    let quoted =
        names.iter().take(MOST_NAMED).map(|name| format!("{:?}", shortened(name.as_ref())));
    let named = Vec::from_iter(quoted).join(", ");
    match names.len().saturating_sub(MOST_NAMED) {
        0 => named,
        more => format!("{named} and {} more", grouped(more as f64)),
    }
}

/// The candidate spelled most like `word`.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let plain = |text: &str| shortened(text).to_lowercase();
    let word = plain(word);
    candidates.into_iter().min_by_key(|other| strsim::damerau_levenshtein(&word, &plain(other)))
}

/// `; did you mean "…"?`, or nothing when there are no candidates.
pub fn suggestion<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    nearest(word, candidates).map(|c| format!("; did you mean {c:?}?")).unwrap_or_default()
}

/// Users' text on one line, without control characters that a terminal would obey.
pub fn printable(text: &str) -> String {
    text.chars().map(|symbol| if symbol.is_control() { ' ' } else { symbol }).collect()
}

/// Users' text as one word of a command that a message suggests.
pub fn shell_word(text: &str) -> String {
    let is_plain = |symbol: char| symbol.is_alphanumeric() || "_-+=.,:/#%@".contains(symbol);
    if text.chars().all(is_plain) {
        text.into()
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}

/// Users' text as a CSV cell that a spreadsheet will not run as a formula.
pub fn spreadsheet_cell(text: &str) -> String {
    let is_formula = text.starts_with(['=', '+', '-', '@', '\t', '\r']);
    if is_formula && text.parse::<i64>().is_err() { format!("'{text}") } else { text.into() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_well() {
        assert_eq!(grouped(7_705_361.0), "7,705,361");
        assert_eq!(grouped(-1234.5), "-1,234.50");
        assert_eq!(significant(7.053_359_27, 4), "7.053");
        assert_eq!(significant(2.01e-17, 3), "2.01e-17");
        assert_eq!(duration(0.0032), "3.20 ms");
        assert_eq!(duration(50_400.0), "14.0 hours");
    }

    #[test]
    fn formulas_are_defused_and_numbers_are_not() {
        assert_eq!(spreadsheet_cell("=1+1"), "'=1+1");
        assert_eq!(spreadsheet_cell("-12"), "-12");
    }

    #[test]
    fn a_shell_runs_nothing_of_a_quoted_word() {
        assert_eq!(shell_word("lon=X,lat=Y"), "lon=X,lat=Y");
        assert_eq!(shell_word("a'b $(c)"), r"'a'\''b $(c)'");
    }
}
