//! The unit of distance, which may be a length or a travel time.

use std::borrow::Cow;

use crate::error::{Result, refuse};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Size {
    Metres(f64),
    Seconds(f64),
    Unknown,
}

/// Each unit's size and its names, the symbol first.
#[rustfmt::skip]
const KNOWN: [(Size, &[&str]); 7] = [
    (Size::Metres(1.0), &["m", "metre", "metres", "meter", "meters"]),
    (Size::Metres(1000.0), &["km", "kms", "kilometre", "kilometres", "kilometer", "kilometers"]),
    (Size::Metres(0.3048), &["ft", "foot", "feet"]),
    (Size::Metres(1609.344), &["mi", "mile", "miles"]),
    (Size::Seconds(1.0), &["s", "sec", "secs", "second", "seconds"]),
    (Size::Seconds(60.0), &["min", "mins", "minute", "minutes"]),
    (Size::Seconds(3600.0), &["h", "hr", "hrs", "hour", "hours"]),
];

#[derive(Clone, Debug, PartialEq)]
pub struct Unit {
    name: Cow<'static, str>,
    size: Size,
}

impl Unit {
    pub const METRE: Self = Self::new("m", Size::Metres(1.0));
    pub const KILOMETRE: Self = Self::new("km", Size::Metres(1000.0));
    pub const SECOND: Self = Self::new("s", Size::Seconds(1.0));
    pub const MINUTE: Self = Self::new("min", Size::Seconds(60.0));
    /// Whatever the coordinates are in, and whatever the matrix is in.
    pub const MAP: Self = Self::new("map units", Size::Unknown);
    pub const COST: Self = Self::new("cost units", Size::Unknown);

    const fn new(name: &'static str, size: Size) -> Self {
        Self { name: Cow::Borrowed(name), size }
    }

    /// A unit of length or time, by any of its names.
    pub fn known(name: &str) -> Option<Self> {
        let is_named = |names: &[&str]| names.iter().any(|own| own.eq_ignore_ascii_case(name));
        KNOWN.iter().find(|unit| is_named(unit.1)).map(|unit| Self::new(unit.1[0], unit.0))
    }

    pub fn named(name: &str) -> Self {
        Self::known(name).unwrap_or(Self { name: name.to_string().into(), size: Size::Unknown })
    }

    /// The several survey feet differ in the sixth digit, and are all called `ft`.
    pub fn of_length(metres: f64) -> Self {
        let is_alike =
            |size: Size| matches!(size, Size::Metres(own) if (own / metres - 1.0).abs() < 1e-4);
        let name = match KNOWN.iter().find(|unit| is_alike(unit.0)) {
            Some(unit) => unit.1[0].into(),
            None => format!("units of {metres} m").into(),
        };
        Self { name, size: Size::Metres(metres) }
    }

    /// `5 km`.
    pub fn after(&self, amount: impl std::fmt::Display) -> String {
        format!("{amount} {}", self.name)
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// The unit of the results, and the factor to it from the unit that `files` state. Where they
    /// state none, `wanted` only names what their numbers already are.
    pub fn reconcile(
        files: &str,
        stated: Option<Self>,
        wanted: Option<&Self>,
        unnamed: Self,
    ) -> Result<(Self, f64)> {
        match (stated, wanted) {
            (Some(stated), Some(wanted)) => match stated.factor_to(wanted) {
                Some(factor) => Ok((wanted.clone(), factor)),
                None => refuse!(
                    BadSetting,
                    "{files}: distances in {} cannot be converted to {:?} (⟨unit⟩); lengths are m, \
                     km, ft and mi, and times s, min and h",
                    stated.name,
                    wanted.name
                ),
            },
            (stated, wanted) => Ok((stated.or(wanted.cloned()).unwrap_or(unnamed), 1.0)),
        }
    }

    /// What a number in this unit is multiplied by, to be in `other`.
    pub fn factor_to(&self, other: &Self) -> Option<f64> {
        match (self.size, other.size) {
            (Size::Metres(own), Size::Metres(other))
            | (Size::Seconds(own), Size::Seconds(other)) => Some(own / other),
            _ => None,
        }
    }
}
