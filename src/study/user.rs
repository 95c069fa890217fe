//! Simulated decision makers: the paper's twelve, and those of a study file.

use serde::{Deserialize, Serialize};

use crate::error::{Result, refuse};
use crate::pareto::{COUNT, Costs, Scale};
use crate::preference::model::ValueFunction;

pub const PAPER_USERS: [&str; 12] = [
    "N", "N1234", "N1235", "N1245", "N1345", "N2345", "D", "D1234", "D1235", "D1245", "D1345",
    "D2345",
];

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    /// Of the normalised objectives.
    WeightedSum,
    /// The greatest weighted deviation from each objective's best.
    MaxDeviation,
    /// A 2-additive integral of the normalised objectives; the weights are its single masses.
    Choquet,
}

/// The Möbius mass of two objectives, numbered from 1.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Interaction {
    pub objectives: [usize; 2],
    pub mass: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct User {
    pub name: String,
    pub kind: Kind,
    pub weights: [f64; COUNT],
    #[serde(default)]
    pub interactions: Vec<Interaction>,
    /// The chance that an answer is the opposite of the truth.
    #[serde(default)]
    pub wrong_answers: f64,
}

impl User {
    pub fn from_paper(name: &str) -> Option<Self> {
        let (family, digits) =
            PAPER_USERS.iter().find(|known| known.eq_ignore_ascii_case(name))?.split_at(1);
        let mut rising = [0.1, 0.2, 0.3, 0.4].into_iter();
        let weights = std::array::from_fn(|k| match (family, digits) {
            ("N", "") => [0.1, 0.15, 0.2, 0.25, 0.3][k],
            (_, "") => 1.0,
            _ if !digits.contains(char::from(b'1' + k as u8)) => 0.0,
            ("N", _) => rising.next().unwrap_or(0.0),
            _ => 1.0,
        });
        let kind = if family == "N" { Kind::WeightedSum } else { Kind::MaxDeviation };
        Some(Self {
            name: format!("{family}{digits}"),
            kind,
            weights,
            interactions: Vec::new(),
            wrong_answers: 0.0,
        })
    }

    /// The true value of a plan. Less is better.
    #[inline]
    pub fn value(&self, scale: &Scale, costs: &Costs) -> f64 {
        let weighted = |levels: Costs| {
            levels.into_iter().zip(self.weights).map(|(level, weight)| level * weight)
        };
        if self.kind == Kind::MaxDeviation {
            let used = weighted(scale.deviations(costs))
                .zip(self.weights)
                .filter(|&(_, weight)| weight > 0.0);
            return used.map(|(term, _)| term).fold(f64::NEG_INFINITY, f64::max);
        }
        let levels = scale.normalised(costs);
        let joint = |pair: &Interaction| {
            pair.mass * levels[pair.objectives[0] - 1].min(levels[pair.objectives[1] - 1])
        };
        self.interactions.iter().fold(weighted(levels).sum(), |sum, pair| sum + joint(pair))
    }

    /// Refuses a user of a study file whose function could reward a worse plan.
    pub fn check(&self) -> Result<()> {
        let name = &self.name;
        if name.trim().is_empty() || Self::from_paper(name).is_some() {
            refuse!("user {name:?}: the name is empty, or is that of one of the paper's users");
        }
        if !self.weights.iter().all(|weight| (0.0..1e15).contains(weight)) {
            refuse!("user {name:?}: weights must be numbers from 0 to 1e15");
        }
        if !(0.0..=1.0).contains(&self.wrong_answers) {
            refuse!(
                "user {name:?}: wrong_answers is {}, but must be from 0 to 1",
                self.wrong_answers
            );
        }
        if self.kind != Kind::Choquet && !self.interactions.is_empty() {
            refuse!("user {name:?}: only kind = \"choquet\" has interactions");
        }
        let mut mobius = [[0.0; COUNT]; COUNT];
        (0..COUNT).for_each(|k| mobius[k][k] = self.weights[k]);
        for &Interaction { objectives: [i, j], mass } in &self.interactions {
            if i == j || ![i, j].iter().all(|k| (1..=COUNT).contains(k)) {
                refuse!(
                    "user {name:?}: an interaction joins two different objectives from 1 to 5, not {i} and {j}"
                );
            }
            mobius[i.min(j) - 1][i.max(j) - 1] += mass;
        }
        let total: f64 = mobius.iter().flatten().sum();
        if !(total > 0.0 && total.is_finite()) {
            refuse!("user {name:?}: the weights and masses must add up to more than 0");
        }
        let mobius = mobius.map(|row| row.map(|mass| mass / total));
        if !(ValueFunction { mobius, ..ValueFunction::even() }).is_capacity() {
            refuse!(
                "user {name:?}: not monotone; each weight must outweigh its objective's negative masses"
            );
        }
        Ok(())
    }

    /// Whether a weighted sum can explain every answer.
    pub fn is_linear(&self) -> bool {
        self.kind == Kind::WeightedSum && self.wrong_answers == 0.0
    }
}

/// The paper's users first, in its order; then the others by name.
pub fn order(name: &str) -> (usize, &str) {
    (PAPER_USERS.iter().position(|known| *known == name).unwrap_or(PAPER_USERS.len()), name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_papers_weights_rise_with_the_objective() {
        assert_eq!(User::from_paper("N1345").unwrap().weights, [0.1, 0.0, 0.2, 0.3, 0.4]);
        assert_eq!(User::from_paper("D1245").unwrap().weights, [1.0, 1.0, 0.0, 1.0, 1.0]);
    }

    #[test]
    fn a_choquet_user_follows_the_mobius_formula_and_must_be_monotone() {
        let scale = Scale { best: [0.0; 5], worst: [1.0; 5] };
        let user = |mass| User {
            name: "c".into(),
            kind: Kind::Choquet,
            weights: [0.5, 0.25, 0.0, 0.0, 0.0],
            interactions: vec![Interaction { objectives: [1, 2], mass }],
            wrong_answers: 0.0,
        };
        assert_eq!(user(0.25).value(&scale, &[1.0, 0.5, 0.0, 0.0, 0.0]), 0.75);
        assert!(user(-0.25).check().is_ok());
        assert!(user(-0.3).check().unwrap_err().to_string().contains("not monotone"));
    }

    #[test]
    fn a_best_value_of_zero_divides_by_the_range() {
        let scale = Scale { best: [0.0, 2.0, 0.0, -8.0, 0.0], worst: [4.0, 9.0, 0.0, -1.0, 0.0] };
        assert_eq!(scale.deviations(&[1.0, 3.0, 0.0, -6.0, 0.0]), [0.25, 0.5, 0.0, 0.25, 0.0]);
    }
}
