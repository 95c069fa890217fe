//! An objective bound to an instance's data.

use std::any::Any;
use std::sync::Arc;

use super::catalogue::{Detours, Dimension, Weighing};
use super::inputs::Inputs;
use super::joint::Joint;
use super::statement::Term;
use super::statistic::Statistic;
use crate::base::text::significant;
use crate::model::End;
use crate::model::legend::Notation;

/// Relative room for the gap between a fast formula in `f32` and a plain one in `f64`.
const ROUNDING_SLACK: f64 = 1e-5;
/// Above any amount, and yet finite in a weighted sum.
const UNBOUNDED: f64 = 1e150;

#[derive(Clone)]
pub struct Objective {
    pub term: Term,
    pub inputs: Inputs,
    /// The definition's, unless a search is after the other end.
    pub better: End,
    /// Present just if that is its form.
    pub joint: Option<Arc<dyn Joint>>,
}

impl Objective {
    /// The function of an objective whose form is joint.
    pub fn joint(&self) -> &dyn Joint {
        self.joint.as_deref().expect("its form is joint")
    }

    /// The same, as the type that its linear form names.
    pub fn joint_as<T: Joint>(&self) -> Arc<T> {
        let joint: Arc<dyn Any + Send + Sync> = self.joint.clone().expect("its form is joint");
        joint.downcast().expect("its linear form names its type")
    }

    /// A bound under capacities, for plans of so many `sites`, from the one without them.
    #[inline]
    pub fn bound_with_detours(&self, end: End, sites: usize, without: impl FnOnce() -> f64) -> f64 {
        match (self.term.definition.detours, end) {
            (Detours::Leave, _) => without(),
            (Detours::Raise, End::Low) => without() * (1.0 - ROUNDING_SLACK),
            (Detours::Lower, End::High) => without() * (1.0 + ROUNDING_SLACK),
            (Detours::Lower, End::Low) => 0.0,
            (Detours::Move(least), End::Low) => least(&self.inputs, sites),
            (Detours::Raise | Detours::Move(_), End::High) => UNBOUNDED,
        }
    }

    /// Its ratio to the total distance that an assignment minimises, if it has one.
    #[inline]
    pub fn per_total(&self) -> Option<f64> {
        let Inputs { masses, is_grouped, .. } = &self.inputs;
        match self.term.definition.statistic() {
            _ if !masses.is_weighted || *is_grouped => None,
            Some(Statistic::Total) => Some(1.0),
            Some(Statistic::Mean) => Some(masses.total_people.recip()),
            _ => None,
        }
    }

    /// An amount that no plan passes at the definition's better end.
    pub fn ideal(&self) -> f64 {
        let amounts = &self.inputs.site_amounts;
        match (self.term.definition.better, &self.joint) {
            (End::Low, _) => 0.0,
            (End::High, Some(joint)) => joint.greatest(),
            _ if self.term.definition.counts_people() => self.inputs.masses.total_people,
            _ => amounts.scale.amount(amounts.units.iter().sum()),
        }
    }

    /// `length` is the unit of distance.
    pub fn unit(&self, length: &str) -> String {
        match self.term.definition.dimension {
            Dimension::Length => length.into(),
            Dimension::LengthBetweenSites => {
                self.inputs.site_ruler.as_ref().map_or(length, |ruler| ruler.unit.name()).into()
            }
            Dimension::SquaredLength => format!("{length}²"),
            Dimension::PeopleTimesLength => format!("people × {length}"),
            Dimension::People | Dimension::ExpectedPeople => "people".into(),
            Dimension::Sites => "sites".into(),
            Dimension::Own => self.term.site_column.clone().unwrap_or_default(),
        }
    }

    /// Its name for people.
    pub fn title(&self, length: &str) -> String {
        let Term { definition, radius, site_column, group } = &self.term;
        let argument = radius.map(|radius| format!("{radius} {length}")).or(site_column.clone());
        let mut title = definition.title.replace("{}", &argument.unwrap_or_default());
        if let Some(group) = group {
            title += &format!(", {group}");
        }
        title
    }

    /// The same, and of a mean or a variance what it is taken over.
    pub fn full_title(&self, length: &str) -> String {
        let title = self.title(length);
        let basis = if self.inputs.masses.is_weighted { "people" } else { "places" };
        match (self.term.definition.weighing, &self.term.group) {
            (Weighing::AsAsked, None) => format!("{title} over {basis}"),
            (Weighing::AsAsked, Some(group)) => {
                format!("{} over {group}", self.term.definition.title)
            }
            _ => title,
        }
    }

    /// Its title with its unit, where that does not say it.
    pub fn label(&self, length: &str) -> String {
        self.labelled(self.title(length), length)
    }

    pub fn full_label(&self, length: &str) -> String {
        self.labelled(self.full_title(length), length)
    }

    fn labelled(&self, title: String, length: &str) -> String {
        match self.term.definition.dimension {
            Dimension::People | Dimension::ExpectedPeople | Dimension::Sites | Dimension::Own => {
                title
            }
            _ => format!("{title} ({})", self.unit(length)),
        }
    }

    /// People have no feel for a squared length, so pages show its root.
    pub fn is_shown_as_root(&self) -> bool {
        self.term.definition.dimension == Dimension::SquaredLength
    }

    pub fn shown_label(&self, length: &str) -> String {
        if !self.is_shown_as_root() {
            return self.full_label(length);
        }
        let title = self.full_title(length).replacen("Variance", "Standard deviation", 1);
        format!("{title} ({length})")
    }

    /// For a message, with digits enough to tell it from a limit.
    pub fn with_unit(&self, amount: f64, length: &str) -> String {
        let short = significant(amount, 9).parse::<f64>().unwrap_or(amount);
        let number = if amount.abs() < 1e9 { short } else { amount };
        match self.term.definition.dimension {
            Dimension::Own => number.to_string(),
            _ => format!("{number} {}", self.unit(length)),
        }
    }

    pub fn notation(&self) -> Notation {
        match self.term.definition.dimension {
            Dimension::Length | Dimension::LengthBetweenSites | Dimension::SquaredLength => {
                Notation::Significant
            }
            Dimension::People | Dimension::Sites => Notation::Grouped,
            Dimension::PeopleTimesLength | Dimension::ExpectedPeople | Dimension::Own => {
                Notation::Either
            }
        }
    }
}
