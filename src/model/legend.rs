//! What is said of a problem's objectives, whatever the problem is.

use serde::{Deserialize, Serialize};

use super::{Costs, End};
use crate::base::text::{grouped, significant};

/// How an amount is written for people.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Notation {
    /// To so many digits.
    Significant,
    /// In full, with thousands separators.
    Grouped,
    /// Grouped, unless that would hide the digits of a small amount.
    Either,
}

impl Notation {
    pub fn write(self, amount: f64, digits: i32) -> String {
        match self {
            Self::Grouped => grouped(amount),
            Self::Either if amount.abs() >= 10f64.powi(digits) => grouped(amount.round()),
            Self::Either if (amount * 100.0).round() / 100.0 == amount => grouped(amount),
            Self::Either | Self::Significant => significant(amount, digits),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Caption {
    /// As settings write it.
    pub name: String,
    /// Its key in CSV and JSON.
    pub key: String,
    /// For people, with the unit.
    pub label: String,
    pub unit: String,
    pub notation: Notation,
    pub better: End,
    /// The label on pages, which says of a mean what it is taken over.
    pub shown_label: String,
    /// Pages show the root of a variance in its place.
    pub is_shown_as_root: bool,
}

impl Caption {
    /// Of an objective of which only the name is known.
    pub fn named(name: &str, better: End) -> Self {
        Self {
            name: name.into(),
            key: name.into(),
            label: name.into(),
            unit: String::new(),
            notation: Notation::Either,
            better,
            shown_label: name.into(),
            is_shown_as_root: false,
        }
    }

    /// The amount that goes with its shown label.
    pub fn shown(&self, amount: f64) -> f64 {
        if self.is_shown_as_root { amount.max(0.0).sqrt() } else { amount }
    }
}

/// A caption for each objective.
#[derive(Clone, Debug)]
pub struct Legend(pub Vec<Caption>);

impl Legend {
    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn each(&self, text: fn(&Caption) -> &String) -> Vec<String> {
        self.0.iter().map(text).cloned().collect()
    }

    /// Turns amounts into costs, and costs back into amounts.
    pub fn turned(&self, numbers: &[f64]) -> Costs {
        let mut turned = Costs::default();
        for ((turned, caption), &number) in turned.iter_mut().zip(&self.0).zip(numbers) {
            *turned = caption.better.cost(number);
        }
        turned
    }

    pub fn amounts(&self, costs: &Costs) -> Vec<f64> {
        self.turned(costs)[..self.count()].into()
    }

    /// The labels that pages show.
    pub fn shown_labels(&self) -> Vec<String> {
        self.each(|own| &own.shown_label)
    }

    /// The amounts that go with those.
    pub fn shown(&self, amounts: &[f64]) -> Vec<f64> {
        self.0.iter().zip(amounts).map(|(caption, &amount)| caption.shown(amount)).collect()
    }

    /// Each amount as a person reads it, without its unit.
    pub fn formatted(&self, amounts: &[f64], digits: i32) -> Vec<String> {
        self.0
            .iter()
            .zip(amounts)
            .map(|(caption, &amount)| caption.notation.write(amount, digits))
            .collect()
    }
}
