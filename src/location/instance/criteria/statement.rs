//! Objectives and limits as a person writes them: `within:5@over65`, `cost:rent<=900`.

use std::fmt;

use super::catalogue::{Argument, CATALOGUE, Definition, Dimension, MAX, MEAN, VARIANCE, WITHIN};
use crate::base::sorting::StableSort;
use crate::base::text::suggestion;
use crate::error::{Result, refuse};
use crate::location::instance::checks;
use crate::location::instance::limits::LARGEST_NUMBER;
use crate::location::instance::masses::Masses;
use crate::location::instance::thresholds::Thresholds;
use crate::model::End;

pub const MOST_OBJECTIVES: usize = 8;
/// Of an R that distances are divided by.
const LEAST_DIVISOR: f64 = 1.0 / LARGEST_NUMBER;

/// The name of an objective, taken apart.
#[derive(Clone, PartialEq)]
pub struct Term {
    pub definition: &'static Definition,
    pub radius: Option<f64>,
    pub site_column: Option<String>,
    /// The demand column that counts as the people.
    pub group: Option<String>,
}

impl Term {
    fn plain(definition: &'static Definition, radius: Option<f64>) -> Self {
        Self { definition, radius, site_column: None, group: None }
    }

    /// `origin` names the text in errors.
    fn parse(origin: &str, text: &str) -> Result<Self> {
        let (name, rest) = text.split_at(text.find([':', '@']).unwrap_or(text.len()));
        let name = name.trim();
        let Some(definition) = CATALOGUE.into_iter().find(|d| d.name.eq_ignore_ascii_case(name))
        else {
            let forms = CATALOGUE.map(form).join(", ");
            let hint = suggestion(name, CATALOGUE.map(|definition| definition.name));
            refuse!(
                BadSetting,
                "{origin}: there is no objective {name:?}{hint} There are: {forms}"
            );
        };
        // A column's header may hold an @ of its own.
        let (argument, group) = match rest.split_once('@') {
            Some((argument, group)) if definition.argument != Argument::SiteColumn => {
                (argument, Some(group.trim()))
            }
            _ => (rest, None),
        };
        let mut term = Self { group: group.map(Into::into), ..Self::plain(definition, None) };
        match (definition.argument, argument.strip_prefix(':').map(str::trim)) {
            (Argument::Nothing, None) => {}
            (Argument::SiteColumn, Some(column)) if !column.is_empty() => {
                term.site_column = Some(column.into());
            }
            (Argument::Radius, Some(radius)) => match radius.parse::<f64>() {
                Ok(radius @ 0.0..=LARGEST_NUMBER) => term.radius = Some(radius.abs()),
                _ => refuse!(
                    BadSetting,
                    "{origin}: the radius {radius:?} must be a number from 0 to 1e15, with a \
                     decimal point and no unit"
                ),
            },
            (Argument::Reach | Argument::Decay, Some(radius)) => match radius.parse::<f64>() {
                Ok(radius @ LEAST_DIVISOR..=LARGEST_NUMBER) => term.radius = Some(radius),
                _ => refuse!(
                    BadSetting,
                    "{origin}: the radius {radius:?} must be a number above 0, from 1e-15 to 1e15, \
                     with a decimal point and no unit"
                ),
            },
            _ => refuse!(BadSetting, "{origin}: write it as {}", form(definition)),
        }
        match group {
            Some(_) if !definition.minds_demand() => {
                refuse!(BadSetting, "{origin}: {name} counts no people, so it takes no @COLUMN")
            }
            Some("") => refuse!(BadSetting, "{origin}: a column of the demand must follow the @"),
            _ => Ok(term),
        }
    }

    /// Its radius, if people beyond that count for nothing.
    pub fn edge(&self) -> Option<f64> {
        self.radius.filter(|_| self.definition.argument != Argument::Decay)
    }
}

/// `within:R`.
fn form(definition: &Definition) -> String {
    let argument = match definition.argument {
        Argument::Nothing => "",
        Argument::Radius | Argument::Reach | Argument::Decay => ":R",
        Argument::SiteColumn => ":COLUMN",
    };
    format!("{}{argument}", definition.name)
}

impl fmt::Display for Term {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.definition.name)?;
        self.radius.iter().try_for_each(|radius| write!(out, ":{radius}"))?;
        self.site_column.iter().try_for_each(|column| write!(out, ":{column}"))?;
        self.group.iter().try_for_each(|group| write!(out, "@{group}"))
    }
}

/// A hard limit.
#[derive(Clone, PartialEq)]
pub struct Condition {
    pub term: Term,
    /// The side of `amount` that plans must keep to.
    pub side: End,
    pub amount: f64,
    /// Whether `amount` is a percentage of the people whom the term counts.
    pub is_percentage: bool,
}

impl Condition {
    fn parse(text: &str) -> Result<Self> {
        const SIGNS: [(&str, End); 4] =
            [("<=", End::Low), (">=", End::High), ("≤", End::Low), ("≥", End::High)];
        let origin = format!("⟨limit⟩ {text:?}");
        let split = |(sign, side): (&str, End)| Some((text.rsplit_once(sign)?, side));
        let Some(((name, amount), side)) = SIGNS.into_iter().find_map(split) else {
            refuse!(
                BadSetting,
                "{origin}: a limit is 'NAME<=X' or 'NAME>=X'; in a shell it needs its quotes"
            );
        };
        if SIGNS.into_iter().any(|(sign, _)| name.contains(sign)) {
            refuse!(BadSetting, "{origin}: this is more than one limit; give each by itself");
        }
        let term = Term::parse(&origin, name)?;
        let written = amount.trim();
        let percentage = written.strip_suffix('%').map(str::trim_end);
        let number = percentage.unwrap_or(written).parse::<f64>();
        let Some(amount) = number.ok().filter(|amount| amount.is_finite()) else {
            refuse!(
                BadSetting,
                "{origin}: {written:?} is not a number; write it with a decimal point, and no \
                 separators or unit"
            );
        };
        let is_percentage = percentage.is_some();
        if is_percentage && !term.definition.counts_people() {
            refuse!(BadSetting, "{origin}: % is a share of the people, and {term} counts none");
        }
        if is_percentage && !(0.0..=100.0).contains(&amount) {
            refuse!(BadSetting, "{origin}: a share of the people is from 0% to 100%");
        }
        Ok(Self { term, side, amount, is_percentage })
    }

    /// Its amount in the term's own unit. `counted` are the people whom the term counts.
    pub fn natural_amount(&self, counted: &Masses) -> f64 {
        /// Sums of fractional people differ by up to this share with the order of adding.
        const SUMMING_ERROR: f64 = 1e-12;
        if !self.is_percentage {
            return self.amount;
        }
        let people = self.amount * counted.total_people / 100.0;
        let slack = SUMMING_ERROR * people;
        let is_whole = counted.fractional.is_none() && (people - people.round()).abs() <= slack;
        if is_whole { people.round() } else { people + self.side.cost(slack) }
    }

    /// The distance that no trip may pass, if that is what it asks.
    pub fn farthest_trip(&self) -> Option<f64> {
        let is_radius = *self.term.definition == MAX && self.side == End::Low;
        Some(self.amount).filter(|amount| is_radius && (0.0..=LARGEST_NUMBER).contains(amount))
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let sign = if self.side == End::Low { "<=" } else { ">=" };
        let unit = if self.is_percentage { "%" } else { "" };
        write!(out, "{}{sign}{}{unit}", self.term, self.amount)
    }
}

/// A problem before its data is read.
#[derive(Clone)]
pub struct Statement {
    pub objectives: Vec<Term>,
    pub limits: Vec<Condition>,
    /// Those that maps and exports show, up to two: as given, or else the objectives' least and
    /// greatest.
    pub radii: Vec<f64>,
}

impl Statement {
    /// Without `objectives` they are the paper's, and there must be `radii`.
    pub fn parse(
        objectives: &[String],
        limits: &[String],
        radii: Option<[f64; 2]>,
    ) -> Result<Self> {
        radii.map(checks::radii).transpose()?;
        let objectives = match (objectives, radii) {
            ([], Some(radii)) => papers_five(radii).into(),
            ([], None) => refuse!(BadSetting, "⟨radii⟩ S1,S2 is required without ⟨objectives⟩"),
            (lists, _) => parse_objectives(lists)?,
        };
        let limits = limits.iter().map(|text| Condition::parse(text)).collect::<Result<_>>()?;
        let mut statement = Self { objectives, limits, radii: Vec::new() };
        statement.radii = match (radii, &statement.term_radii()[..]) {
            (Some(radii), _) => radii.into(),
            (None, &[least, .., greatest]) => vec![least, greatest],
            (None, few) => few.into(),
        };
        Ok(statement)
    }

    /// The objectives, then the limits' terms.
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.objectives.iter().chain(self.limits.iter().map(|limit| &limit.term))
    }

    /// The edges of the terms, rising, each once.
    pub fn term_radii(&self) -> Vec<f64> {
        let mut radii = Vec::from_iter(self.terms().filter_map(Term::edge));
        radii.order_by(f64::total_cmp);
        radii.dedup();
        radii
    }

    pub fn thresholds(&self) -> Thresholds {
        let mut radii = self.term_radii();
        radii.extend(self.limits.iter().filter_map(Condition::farthest_trip));
        radii.extend(&self.radii);
        Thresholds::new(radii)
    }

    pub fn measures_between_sites(&self) -> bool {
        self.terms().any(|term| term.definition.dimension == Dimension::LengthBetweenSites)
    }

    pub fn has_papers_objectives(&self) -> bool {
        matches!(self.radii[..], [inner, outer] if self.objectives == papers_five([inner, outer]))
    }
}

fn papers_five([inner, outer]: [f64; 2]) -> [Term; 5] {
    let within = |radius: f64| Term::plain(&WITHIN, Some(radius));
    let [mean, max, variance] = [&MEAN, &MAX, &VARIANCE].map(|own| Term::plain(own, None));
    [mean, max, within(inner), within(outer), variance]
}

fn parse_objectives(lists: &[String]) -> Result<Vec<Term>> {
    let mut terms = Vec::new();
    for name in lists.iter().flat_map(|list| list.split(',')) {
        let term = Term::parse(&format!("⟨objectives⟩ {:?}", name.trim()), name)?;
        if terms.contains(&term) {
            refuse!(BadSetting, "⟨objectives⟩: {term} is named twice");
        }
        terms.push(term);
    }
    if terms.len() > MOST_OBJECTIVES {
        refuse!(BadSetting, "⟨objectives⟩ takes 1 to {MOST_OBJECTIVES} names, not {}", terms.len());
    }
    Ok(terms)
}
