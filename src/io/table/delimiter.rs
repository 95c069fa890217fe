//! Which symbol parts the cells of a text file.

use super::tidy::csv_reader;
use crate::io::format::DELIMITERS;
use crate::io::signs::is_amount;

const SNIFFED_LINES: usize = 100;
/// With fewer words to a line, spaces more likely stand inside the names of a single column.
const LEAST_SPACED_WIDTH: usize = 3;

/// How the first lines fall apart at one delimiter.
#[derive(Clone, Copy)]
struct Split {
    delimiter: u8,
    first_width: usize,
    /// The commonest width above 1, and the lines that have it.
    width: usize,
    regular_lines: usize,
    numbers: usize,
    /// Cells that are no number, and hold another delimiter.
    unsplit: usize,
}

impl Split {
    fn of(start: &[u8], delimiter: u8, quotes: bool) -> Self {
        let mut widths = Vec::new();
        let mut numbers = 0;
        let mut unsplit = 0;
        let lines = csv_reader(start, delimiter, quotes).into_byte_records().take(SNIFFED_LINES);
        for line in lines.map_while(Result::ok) {
            let trailing = delimiter == b' ' && line.iter().next_back() == Some(b"");
            widths.push(line.len() - usize::from(trailing));
            for cell in &line {
                if str::from_utf8(cell).is_ok_and(|cell| is_amount(cell.trim())) {
                    numbers += 1;
                } else if cell.iter().any(|byte| b"|,;\t".contains(byte)) {
                    unsplit += 1;
                }
            }
        }
        let count = |width: usize| widths.iter().filter(|&&other| other == width).count();
        let commonest = widths.iter().filter(|&&width| width > 1).map(|&w| (count(w), w)).max();
        let (regular_lines, width) = commonest.unwrap_or((0, 1));
        let first_width = widths.first().copied().unwrap_or(0);
        Self { delimiter, first_width, width, regular_lines, numbers, unsplit }
    }

    /// Decimal commas split every line alike, but leave broken numbers behind.
    fn explains_more_than(&self, other: &Self) -> bool {
        2 * self.regular_lines >= other.regular_lines
            && self.numbers > other.numbers
            && self.unsplit < other.unsplit
    }
}

/// The delimiter, and a rival that fits as well.
pub fn guess(start: &[u8], quotes: bool) -> (u8, Option<u8>) {
    if let [b's', b'e', b'p', b'=', declared, ..] = *start
        && DELIMITERS.iter().any(|known| known.0 == declared)
    {
        return (declared, None);
    }
    let [spaces, symbols @ ..] = DELIMITERS.map(|known| Split::of(start, known.0, quotes));
    let mut best = *symbols.iter().max_by_key(|split| split.regular_lines).expect("there are some");
    if best.delimiter == b',' {
        best = *symbols.iter().rfind(|split| split.explains_more_than(&best)).unwrap_or(&best);
    }
    let is_spaced = spaces.width >= LEAST_SPACED_WIDTH
        && spaces.numbers >= spaces.regular_lines.saturating_sub(1).max(1)
        && (spaces.first_width == spaces.width || spaces.numbers >= 2 * spaces.regular_lines);
    if best.regular_lines == 0 {
        return (if is_spaced { b' ' } else { best.delimiter }, None);
    }
    let is_rival = |split: &&Split| {
        split.delimiter != best.delimiter
            && split.regular_lines == best.regular_lines
            && split.numbers >= best.numbers
    };
    (best.delimiter, symbols.iter().find(is_rival).map(|split| split.delimiter))
}

pub fn name(delimiter: u8) -> &'static str {
    DELIMITERS.iter().find(|known| known.0 == delimiter).map_or("symbol", |known| known.1)
}
