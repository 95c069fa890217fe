//! Ids that two files spell differently.

/// Without letter case, the `.0` that a column of floats adds, and what the US Census puts before
/// a GEOID in its tables, as in `1400000US06059001101`.
pub fn loosened(id: &str) -> String {
    const CENSUS_PREFIX_DIGITS: usize = 7;
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let of_census = id.split_at_checked(CENSUS_PREFIX_DIGITS).and_then(|(level, rest)| {
        rest.strip_prefix("US").filter(|geoid| is_digits(level) && is_digits(geoid))
    });
    let is_whole = |(whole, zeros): &(&str, &str)| {
        zeros.bytes().all(|digit| digit == b'0') && whole.parse::<i64>().is_ok()
    };
    let whole = id.split_once(['.', ',']).filter(is_whole).map(|(whole, _)| whole);
    of_census.or(whole).unwrap_or(id).to_lowercase()
}

/// The same, and without the leading zeros that a spreadsheet drops from a number.
pub fn without_zeros(id: &str) -> String {
    let loose = loosened(id);
    match loose.bytes().all(|byte| byte.is_ascii_digit()) && !loose.is_empty() {
        true => format!("0{}", loose.trim_start_matches('0')),
        false => loose,
    }
}
