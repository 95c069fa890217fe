//! Simulated decision makers: the paper's twelve, numbered ones for any objectives, those with noise,
//! and those of a study file.

use serde::{Deserialize, Serialize};

use super::noise::{self, NoiseShape};
use crate::base::random::Random;
use crate::base::sorting::StableSort;
use crate::error::{Result, refuse};
use crate::model::{Costs, ParetoSet, Scale, WIDEST, resized};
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
    /// A weighted sum of the objectives, scaled from best to worst on the front.
    FrontSum,
    /// Their weighted maximum.
    FrontMaximum,
}

impl Kind {
    pub fn is_scaled_on_front(self) -> bool {
        matches!(self, Self::FrontSum | Self::FrontMaximum)
    }
}

/// The names of the numbered users, and the highest number.
pub const NUMBERED: [(&str, Kind); 2] = [("sum", Kind::FrontSum), ("max", Kind::FrontMaximum)];
const HIGHEST_NUMBER: usize = 1_000_000;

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
    pub weights: Vec<f64>,
    #[serde(default)]
    pub interactions: Vec<Interaction>,
    /// The chance that an answer is the opposite of the truth.
    #[serde(default)]
    pub wrong_answers: f64,
    /// The size of the noise on each value that they see, as a share of the way from their best plan's
    /// to the front's median. Without any, they are stored as earlier releases read them.
    #[serde(default, skip_serializing_if = "is_default")]
    pub noise: f64,
    #[serde(default, skip_serializing_if = "is_default")]
    pub noise_shape: NoiseShape,
}

fn is_default<T: Default + PartialEq>(setting: &T) -> bool {
    *setting == T::default()
}

impl User {
    /// One who never errs, and in whose function nothing interacts.
    fn exact(name: String, kind: Kind, weights: Vec<f64>) -> Self {
        Self {
            name,
            kind,
            weights,
            interactions: Vec::new(),
            wrong_answers: 0.0,
            noise: 0.0,
            noise_shape: NoiseShape::default(),
        }
    }

    /// The same user with so many per cent of noise, under the name that says so.
    pub fn with_noise(self, per_cent: f64, noise_shape: NoiseShape) -> Result<Self> {
        let name = format!("{}~{per_cent}{}", self.name, noise_shape.suffix());
        if !(per_cent > 0.0 && per_cent <= 100.0) {
            refuse!(
                BadSetting,
                "user {name:?}: the noise must be above 0, and at most 100 per cent"
            );
        }
        Ok(Self { name, noise: per_cent / 100.0, noise_shape, ..self })
    }

    pub fn is_noisy(&self) -> bool {
        self.noise > 0.0
    }

    pub fn from_paper(name: &str) -> Option<Self> {
        let (family, digits) =
            PAPER_USERS.iter().find(|known| known.eq_ignore_ascii_case(name))?.split_at(1);
        let mut rising = [0.1, 0.2, 0.3, 0.4].into_iter();
        let weights: [f64; 5] = std::array::from_fn(|k| match (family, digits) {
            ("N", "") => [0.1, 0.15, 0.2, 0.25, 0.3][k],
            (_, "") => 1.0,
            _ if !digits.contains(char::from(b'1' + k as u8)) => 0.0,
            ("N", _) => rising.next().unwrap_or(0.0),
            _ => 1.0,
        });
        let kind = if family == "N" { Kind::WeightedSum } else { Kind::MaxDeviation };
        Some(Self::exact(format!("{family}{digits}"), kind, weights.into()))
    }

    /// `sum3` or `max12`: weights drawn evenly from all that add up to 1, seeded by the name.
    pub fn numbered(name: &str, objectives: usize) -> Option<Self> {
        let (family, number) = family_and_number(&name.to_lowercase())?;
        let (prefix, kind) = NUMBERED[family];
        let mut random = Random::new(&[family as u64, number as u64]);
        let mut cuts = Vec::from_iter((1..objectives).map(|_| random.unit()).chain([0.0, 1.0]));
        cuts.order_by(f64::total_cmp);
        let weights = cuts.windows(2).map(|ends| ends[1] - ends[0]).collect();
        Some(Self::exact(format!("{prefix}{number}"), kind, weights))
    }

    /// The scale that its values are on.
    pub fn scale(&self, pareto_set: &ParetoSet) -> Scale {
        let worst = if self.kind.is_scaled_on_front() {
            pareto_set.nadir()
        } else {
            pareto_set.scale.worst
        };
        Scale { worst, ..pareto_set.scale }
    }

    /// The true value of a plan. Less is better.
    #[inline]
    pub fn value<const N: usize>(&self, scale: &Scale<N>, costs: &Costs<N>) -> f64 {
        let weights: [f64; N] = resized(&self.weights);
        let weighted = |levels: Costs<N>| {
            levels.into_iter().zip(weights).map(|(level, weight)| level * weight)
        };
        let levels = if self.kind == Kind::MaxDeviation {
            scale.deviations(costs)
        } else {
            scale.normalised(costs)
        };
        if matches!(self.kind, Kind::MaxDeviation | Kind::FrontMaximum) {
            let used = weighted(levels).zip(weights).filter(|&(_, weight)| weight > 0.0);
            return used.map(|(term, _)| term).fold(f64::NEG_INFINITY, f64::max);
        }
        let joint = |pair: &Interaction| {
            pair.mass * levels[pair.objectives[0] - 1].min(levels[pair.objectives[1] - 1])
        };
        self.interactions.iter().fold(weighted(levels).sum(), |sum, pair| sum + joint(pair))
    }

    /// Refuses a user of a study file whose function could reward a worse plan.
    pub fn check(&self) -> Result<()> {
        let name = &self.name;
        let count = self.weights.len();
        if !(1..=WIDEST).contains(&count) {
            refuse!(
                "user {name:?}: there must be a weight for each objective, but there are {count}"
            );
        }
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
        if !(0.0..=1.0).contains(&self.noise) {
            refuse!("user {name:?}: noise is {}, but must be from 0 to 1; 3% is 0.03", self.noise);
        }
        if self.kind != Kind::Choquet && !self.interactions.is_empty() {
            refuse!("user {name:?}: only kind = \"choquet\" has interactions");
        }
        let mut mobius = [[0.0; WIDEST]; WIDEST];
        for (k, &weight) in self.weights[..count].iter().enumerate() {
            mobius[k][k] = weight;
        }
        for &Interaction { objectives: [i, j], mass } in &self.interactions {
            if i == j || ![i, j].iter().all(|k| (1..=count).contains(k)) {
                refuse!(
                    "user {name:?}: an interaction joins two different objectives from 1 to \
                     {count}, not {i} and {j}"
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
        matches!(self.kind, Kind::WeightedSum | Kind::FrontSum)
            && self.wrong_answers == 0.0
            && !self.is_noisy()
    }
}

/// Of a numbered user's name: its place in [`NUMBERED`], and its number.
pub fn family_and_number(name: &str) -> Option<(usize, usize)> {
    let of_family = |(family, (prefix, _)): (usize, (&str, Kind))| {
        let digits = name.strip_prefix(prefix).filter(|digits| !digits.starts_with('+'))?;
        Some((family, digits.parse().ok().filter(|number| *number <= HIGHEST_NUMBER)?))
    };
    NUMBERED.into_iter().enumerate().find_map(of_family)
}

/// Whether it is a built-in user's name with a noise.
pub fn has_noisy_name(name: &str) -> bool {
    let is_built_in = |base: &str| PAPER_USERS.contains(&base) || family_and_number(base).is_some();
    noise::split_name(name).is_some_and(|(base, ..)| is_built_in(base))
}

/// The paper's users first, in its order; then a study's own by name, the numbered ones, and those with
/// a noise in their name.
pub fn order(name: &str) -> (usize, &str) {
    if has_noisy_name(name) {
        return (usize::MAX, name);
    }
    let own = PAPER_USERS.len();
    let numbered = || {
        family_and_number(name)
            .map(|(family, number)| own + 1 + family * (HIGHEST_NUMBER + 1) + number)
    };
    (PAPER_USERS.iter().position(|known| *known == name).or_else(numbered).unwrap_or(own), name)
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
            interactions: vec![Interaction { objectives: [1, 2], mass }],
            ..User::exact("c".into(), Kind::Choquet, vec![0.5, 0.25, 0.0, 0.0, 0.0])
        };
        assert_eq!(user(0.25).value(&scale, &[1.0, 0.5, 0.0, 0.0, 0.0]), 0.75);
        assert!(user(-0.25).check().is_ok());
        assert!(user(-0.3).check().unwrap_err().to_string().contains("not monotone"));
    }

    #[test]
    fn numbered_users_have_their_own_weights_and_the_fronts_scale() {
        let [sum, other, max] =
            ["sum2", "sum10", "MAX2"].map(|name| User::numbered(name, 2).unwrap());
        assert!(sum.weights != other.weights && sum.weights[0] + sum.weights[1] == 1.0);
        assert!(order(&sum.name) < order(&other.name) && order(&other.name) < order(&max.name));
        let point = |costs: [f64; 2]| crate::model::front::Point { costs, plan: Vec::new() };
        let scale = Scale { best: [1.0, 2.0], worst: [90.0, 90.0] };
        let pareto_set =
            ParetoSet { scale, front: vec![point([1.0, 6.0]), point([3.0, 2.0])] }.widened();
        let value = |user: &User| user.value(&user.scale(&pareto_set), &resized(&[3.0, 4.0]));
        assert_eq!(value(&sum), sum.weights[0] + sum.weights[1] / 2.0);
        assert_eq!(value(&max), max.weights[0].max(max.weights[1] / 2.0));
    }

    #[test]
    fn a_best_value_of_zero_divides_by_the_range() {
        let scale = Scale { best: [0.0, 2.0, 0.0, -8.0, 0.0], worst: [4.0, 9.0, 0.0, -1.0, 0.0] };
        assert_eq!(scale.deviations(&[1.0, 3.0, 0.0, -6.0, 0.0]), [0.25, 0.5, 0.0, 0.25, 0.0]);
    }
}
