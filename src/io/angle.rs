//! Latitudes and longitudes in degrees, minutes and seconds.

/// What may part the three numbers, besides spaces.
const MARKS: &str = "°º˚'′’´`\"″”:";

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Angle {
    pub degrees: f64,
    /// 0 for a longitude and 1 for a latitude, if a hemisphere shows which it is.
    pub axis: Option<usize>,
}

impl Angle {
    /// From `34°12'00"N`, `W 84 06.5`, `-34:12:00`, `34d12m00s`, `34.2° S` and `0840600W`.
    pub fn parse(text: &str) -> Option<Self> {
        let text = without_letters_for_marks(text.trim());
        let is_hemisphere = |symbol: char| "NSEWnsew".contains(symbol);
        let first = text.chars().next().filter(|&symbol| is_hemisphere(symbol));
        let last = text.chars().next_back().filter(|&symbol| is_hemisphere(symbol));
        let bare = text.strip_prefix(is_hemisphere).or(text.strip_suffix(is_hemisphere));
        let bare = bare.unwrap_or(&text).trim();
        let negated = bare.strip_prefix(['-', '\u{2212}']);
        let hemisphere = first.or(last).map(|letter| letter.to_ascii_uppercase());
        let size = size(negated.unwrap_or(bare).trim_start_matches('+'), hemisphere.is_some())?;
        let is_negative = match hemisphere {
            Some('N' | 'E') if negated.is_some() => return None,
            _ => negated.is_some() || matches!(hemisphere, Some('S' | 'W')),
        };
        Some(Self {
            degrees: if is_negative { -size } else { size },
            axis: hemisphere.map(|letter| usize::from(matches!(letter, 'N' | 'S'))),
        })
    }
}

/// After `d` and `m`, a small `s` is for seconds and not for south.
fn without_letters_for_marks(text: &str) -> String {
    match text.contains('d') && text.contains('m') {
        true => {
            text.replace("deg", " ").replace(['d', 'm'], " ").replacen('s', " ", 1).trim().into()
        }
        false => text.replace("deg", " "),
    }
}

fn size(text: &str, may_be_packed: bool) -> Option<f64> {
    let parts = text.split(|symbol: char| symbol.is_whitespace() || MARKS.contains(symbol));
    let number = |part: &str| {
        let is_plain = part.bytes().all(|byte| byte.is_ascii_digit() || b".,".contains(&byte));
        part.replace(',', ".").parse().ok().filter(|_| is_plain)
    };
    let parts: Vec<f64> =
        parts.filter(|part| !part.is_empty()).map(number).collect::<Option<_>>()?;
    let whole_digits = text.bytes().take_while(u8::is_ascii_digit).count();
    let [degrees, minutes, seconds] = match parts[..] {
        [packed] if may_be_packed && (6..=7).contains(&whole_digits) => {
            [(packed / 1e4).floor(), (packed / 100.0).floor() % 100.0, packed % 100.0]
        }
        [degrees] => return Some(degrees),
        [degrees, minutes] => [degrees, minutes, 0.0],
        [degrees, minutes, seconds] if minutes.fract() == 0.0 => [degrees, minutes, seconds],
        _ => return None,
    };
    // Rounding makes 60 of 59.6 seconds.
    let is_sound = degrees.fract() == 0.0 && minutes < 60.0 && seconds <= 60.0;
    is_sound.then_some(degrees + minutes / 60.0 + seconds / 3600.0)
}

/// Two angles in one cell, as in `34°12'N 84°06'W`.
pub fn pair(text: &str) -> Option<[Angle; 2]> {
    let joints = text.match_indices([' ', ',', ';', '/']).map(|(at, _)| at);
    let mut readings = joints.filter_map(|at| {
        let [first, second] = [&text[..at], &text[at + 1..]].map(Angle::parse);
        Some([first?, second?]).filter(|[first, second]| match first.axis.zip(second.axis) {
            Some((first, second)) => first != second,
            None => text.matches('°').count() == 2 && text[at..].starts_with([',', ';']),
        })
    });
    readings.next()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_usual_spelling_is_read_with_its_hemisphere() {
        for (text, degrees, axis) in [
            ("34°12'36\"N", 34.21, Some(1)),
            ("34° 12′ 36,0″ S", -34.21, Some(1)),
            ("W 84 06.6", -84.11, Some(0)),
            ("-0:30:00", -0.5, None),
            ("34d12m36s", 34.21, None),
            ("34d12m36sS", -34.21, Some(1)),
            ("34.21° e", 34.21, Some(0)),
            ("0840636W", -84.11, Some(0)),
        ] {
            let angle = Angle::parse(text).unwrap();
            assert!((angle.degrees - degrees).abs() < 1e-12 && angle.axis == axis, "{text}");
        }
        for text in ["", "N", "34°72'", "34.5°12'", "-34°12'N", "N34°12'S", "34°12'O", "1 2 3 4"]
        {
            assert_eq!(Angle::parse(text), None, "{text}");
        }
        for text in ["34°12'N 84°06'W", "N 34 12, W 84 06", "34°12', -84°06'"] {
            assert_eq!(pair(text).unwrap().map(|own| own.degrees), [34.2, -84.1], "{text}");
        }
    }
}
