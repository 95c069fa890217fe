//! What a file is for, and what the user says of its format.

use encoding_rs::Encoding;

use crate::base::text::suggestion;
use crate::error::{Result, refuse};

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Demand,
    Sites,
    /// Sites that every plan contains.
    Existing,
    /// More columns for the demand or the sites.
    Join,
    Matrix,
    Alternatives,
    Background,
}

impl Purpose {
    pub fn columns_setting(self) -> &'static str {
        match self {
            Self::Demand => "⟨demand_columns⟩",
            Self::Sites => "⟨site_columns⟩",
            Self::Existing => "⟨existing_columns⟩",
            Self::Join => "⟨join_id⟩",
            Self::Matrix => "⟨matrix_columns⟩",
            Self::Alternatives => "⟨alternative_columns⟩",
            Self::Background => "⟨background⟩",
        }
    }

    pub fn format_setting(self) -> &'static str {
        match self {
            Self::Demand => "⟨demand_format⟩",
            Self::Sites => "⟨site_format⟩",
            Self::Existing => "⟨existing_format⟩",
            Self::Join => "⟨join_format⟩",
            Self::Matrix => "⟨matrix_format⟩",
            Self::Alternatives => "⟨alternative_format⟩",
            Self::Background => "⟨background⟩",
        }
    }

    pub fn has_places(self) -> bool {
        matches!(self, Self::Demand | Self::Sites | Self::Existing | Self::Background)
    }

    pub fn crs_setting(self) -> &'static str {
        match self {
            Self::Demand => "⟨demand_crs⟩",
            Self::Existing => "⟨existing_crs⟩",
            _ => "⟨site_crs⟩",
        }
    }

    pub fn filter_setting(self) -> &'static str {
        if self == Self::Demand { "⟨demand_where⟩" } else { "⟨site_where⟩" }
    }

    /// The keys of its format, beyond those of every table.
    fn further_keys(self) -> &'static [&'static str] {
        match self {
            Self::Matrix => &["layout", "rows", "triangle"],
            Self::Alternatives => &["rows"],
            _ => &[],
        }
    }

    /// What the name of a sheet or layer for this purpose is likely to contain.
    pub fn part_words(self) -> &'static [&'static str] {
        match self {
            Self::Demand => &["demand"],
            Self::Sites => &["site", "candidate", "facilit"],
            Self::Existing => &["existing", "current"],
            Self::Join => &[],
            Self::Matrix => &["matrix", "cost", "distance"],
            Self::Alternatives => &["alternative", "option", "offer"],
            Self::Background => &["background", "outline", "boundar"],
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum MatrixLayout {
    /// A row a pair.
    Long,
    /// Rows and columns, headed by ids.
    Wide,
    /// Rows and columns, in the order of the demand and site files.
    Grid,
}

#[derive(Clone, Copy, PartialEq)]
pub enum HeaderAt {
    Row(u64),
    Nowhere,
}

/// The delimiters with their names, in rising order of trust: decimal commas make the comma a
/// weak sign, and spaces stand in any name.
pub const DELIMITERS: [(u8, &str); 5] =
    [(b' ', "space"), (b'|', "bar"), (b',', "comma"), (b';', "semicolon"), (b'\t', "tab")];

/// The user's `key=value,…`. What is `None` is guessed.
#[derive(Clone, Copy)]
pub struct Format {
    pub purpose: Purpose,
    pub delimiter: Option<u8>,
    pub encoding: Option<&'static Encoding>,
    /// Whether `"` opens a quoted cell.
    pub quotes: Option<bool>,
    pub header: Option<HeaderAt>,
    pub layout: Option<MatrixLayout>,
    /// Whether a matrix's rows are sites.
    pub rows_are_sites: Option<bool>,
    /// Whether the rows of a table of alternatives are its criteria.
    pub rows_are_criteria: Option<bool>,
    /// Whether the costs of a triangular matrix hold for both directions.
    pub mirrors_triangle: Option<bool>,
    /// Whether its polygons and lines are kept, and not only their centroids.
    pub keeps_outlines: bool,
}

impl Format {
    pub fn parse(purpose: Purpose, text: Option<&str>) -> Result<Self> {
        let setting = purpose.format_setting();
        let is_matrix = purpose == Purpose::Matrix;
        let may_lack_header = is_matrix || purpose == Purpose::Alternatives;
        let keys =
            [&["delimiter", "encoding", "quotes", "header"], purpose.further_keys()].concat();
        let mut format = Self {
            purpose,
            delimiter: None,
            encoding: None,
            quotes: None,
            header: None,
            layout: None,
            rows_are_sites: None,
            rows_are_criteria: None,
            mirrors_triangle: None,
            keeps_outlines: false,
        };
        for (key, value) in assignments(setting, text, &keys)? {
            let given = format!("{setting} {key}={value}");
            match key {
                "delimiter" => format.delimiter = Some(delimiter(&given, value)?),
                "encoding" => match super::text_file::encoding_named(value) {
                    None => refuse!(
                        BadSetting,
                        "{given}: unknown; try utf-8, windows-1250 or shift_jis"
                    ),
                    known => format.encoding = known,
                },
                "quotes" => {
                    let options = [(true, "double"), (false, "none")];
                    format.quotes = Some(one_of(&given, value, &options)?);
                }
                "header" => match value.parse() {
                    Ok(number @ 1..) => format.header = Some(HeaderAt::Row(number)),
                    _ if may_lack_header && value == "none" => {
                        format.header = Some(HeaderAt::Nowhere)
                    }
                    _ => refuse!(BadSetting, "{given}: expected the header's line or row number"),
                },
                "layout" => {
                    use MatrixLayout::{Grid, Long, Wide};
                    let options = [(Long, "long"), (Wide, "wide"), (Grid, "grid")];
                    format.layout = Some(one_of(&given, value, &options)?);
                }
                "triangle" => {
                    let options = [(true, "mirror"), (false, "keep")];
                    format.mirrors_triangle = Some(one_of(&given, value, &options)?);
                }
                _ if !is_matrix => {
                    let options = [(false, "alternatives"), (true, "criteria")];
                    format.rows_are_criteria = Some(one_of(&given, value, &options)?);
                }
                _ => {
                    let options = [(false, "demand"), (true, "sites")];
                    format.rows_are_sites = Some(one_of(&given, value, &options)?);
                }
            }
        }
        Ok(format)
    }

    /// `⟨demand_format⟩ delimiter=NAME`.
    pub fn remedy(&self, assignment: &str) -> String {
        format!("{} {assignment}", self.purpose.format_setting())
    }
}

fn delimiter(given: &str, value: &str) -> Result<u8> {
    match value.as_bytes() {
        &[symbol] if symbol.is_ascii_punctuation() && symbol != b'"' => Ok(symbol),
        _ => one_of(given, value, &DELIMITERS),
    }
}

fn one_of<T: Copy>(given: &str, value: &str, options: &[(T, &str)]) -> Result<T> {
    match options.iter().find(|option| option.1.eq_ignore_ascii_case(value)) {
        Some(option) => Ok(option.0),
        None => {
            let names: Vec<&str> = options.iter().map(|option| option.1).collect();
            refuse!(BadSetting, "{given}: expected one of {}", names.join(", "))
        }
    }
}

/// Splits `key=value,…`, and refuses a key that is not among `keys`.
pub fn assignments<'a>(
    setting: &str,
    text: Option<&'a str>,
    keys: &[&'static str],
) -> Result<Vec<(&'static str, &'a str)>> {
    let mut pairs = Vec::new();
    for part in text.unwrap_or("").split(',').filter(|part| !part.trim().is_empty()) {
        let Some((key, value)) = part.split_once('=') else {
            refuse!(BadSetting, "{setting}: {part:?} is not of the form {}=VALUE", keys[0]);
        };
        let Some(known) = keys.iter().find(|known| known.eq_ignore_ascii_case(key.trim())) else {
            refuse!(
                BadSetting,
                "{setting}: there is no {key:?} to set{}",
                suggestion(key, keys.iter().copied())
            );
        };
        pairs.push((*known, value.trim()));
    }
    Ok(pairs)
}
