//! How a person answers: a logit over the values of the plans shown, with ties and a few plain slips.

use super::hypothesis::{Family, Hypothesis, MEAN_REGRET, Regrets};
use super::real::Real;
use crate::model::WIDEST;
use crate::preference::Pick;

pub const MOST_SHOWN: usize = 4;

/// The quantiles of the blur and of the readiness to say "same". Those of the function follow.
pub const OWN_QUANTILES: usize = 2;
pub const QUANTILES: usize = OWN_QUANTILES + 3 * WIDEST;

/// The readiest person says "same" so many times as often as they pick one of two equal plans. The
/// median one does so a sixteenth as often.
const MOST_TIE_ODDS: f32 = 16.0;

/// A way to answer.
#[derive(Clone, Copy, PartialEq)]
pub struct Manner {
    /// The least and the greatest blur, as powers of 2. The blur is the difference in value that
    /// doubles a plan's odds of being picked, as a share of the value of an average candidate.
    pub blurs: [f32; 2],
    /// The share of answers that fall anywhere, however plain the question.
    pub slips: f32,
}

impl Manner {
    /// As sharp as `f32` allows, which is still enough to take equal values as equal.
    const NO_BLUR: [f32; 2] = [-20.0, -20.0];

    /// Even a careful person slips now and then, or has a function that no family holds.
    pub const CAREFUL: Self = Self { blurs: Self::NO_BLUR, slips: 0.003 };
    pub const HURRIED: Self = Self { blurs: Self::NO_BLUR, slips: 0.1 };
    /// From 0.4% to a half. The upper end was set on real choices between journeys.
    pub const BLURRING: Self = Self { blurs: [-8.0, -1.0], slips: 0.01 };

    pub fn is_sharp(self) -> bool {
        self.blurs == Self::NO_BLUR
    }
}

/// Each manner with its prior chance.
pub const MANNERS: [(Manner, f64); 3] =
    [(Manner::CAREFUL, 0.4), (Manner::HURRIED, 0.1), (Manner::BLURRING, 0.5)];

/// One answered question.
#[derive(Clone)]
pub struct Observation {
    pub shown: Vec<Regrets>,
    pub pick: Pick,
}

/// Someone whom the person may be; or sixteen of one family and manner, one to a lane.
#[derive(Clone, Copy)]
pub struct Respondent<T = f32> {
    pub function: Hypothesis<T>,
    /// A difference of 1 in value multiplies a plan's odds by 2 to this power.
    pub sharpness: T,
    tie_odds: T,
    pub manner: Manner,
}

impl<T: Real> Respondent<T> {
    #[inline(always)]
    pub fn new(
        family: Family,
        manner: Manner,
        objectives: usize,
        quantiles: &[T; QUANTILES],
    ) -> Self {
        let function = Hypothesis::new(family, objectives, &quantiles[OWN_QUANTILES..]);
        let [least, greatest] = manner.blurs;
        let blur = (quantiles[0] * (greatest - least).into() + least.into()).power_of_two();
        let sharpness = T::from(1.0) / (blur * function.value(&[MEAN_REGRET; WIDEST]));
        let square = |number: T| number * number;
        let tie_odds = square(square(square(quantiles[1]))) * MOST_TIE_ODDS.into();
        Self { function, sharpness, tie_odds, manner }
    }

    /// The chance of this answer.
    ///
    /// Each plan's odds halve with each blur by which it is behind the best. "Same" says that no plan
    /// stands out: its odds are the geometric mean of the two highest, times the person's readiness
    /// to say it (Davidson, 1970). So it is evidence that they are close, or that the blur is wide.
    #[inline(always)]
    pub fn chance_of(&self, Observation { shown, pick }: &Observation) -> T {
        let mut values = [T::from(0.0); MOST_SHOWN];
        let mut best = T::from(f32::MAX);
        let mut second = best;
        for (value, regrets) in values.iter_mut().zip(shown) {
            *value = self.function.value(regrets);
            second = second.lesser(best.greater(*value));
            best = best.lesser(*value);
        }
        let odds_of = |value: T| ((best - value) * self.sharpness).power_of_two();
        let mut own = self.tie_odds * odds_of((best + second) * 0.5.into());
        let mut all = own;
        for (place, &value) in values[..shown.len()].iter().enumerate() {
            let odds = odds_of(value);
            all = all + odds;
            if *pick == Some(place) {
                own = odds;
            }
        }
        // A slip falls on any of the other answers, "same" among them.
        let stray = self.manner.slips / shown.len() as f32;
        own / all * (1.0 - self.manner.slips - stray).into() + stray.into()
    }
}

#[cfg(test)]
pub mod tests {
    use super::*;
    use crate::base::random::Random;

    pub fn random_answer(random: &mut Random) -> Observation {
        let count = 2 + random.below(MOST_SHOWN - 1);
        let shown = (0..count).map(|_| [(); WIDEST].map(|()| random.unit() as f32)).collect();
        Observation { shown, pick: random.below(count + 1).checked_sub(1) }
    }

    #[test]
    fn the_chances_of_the_answers_are_a_logit_and_add_up_to_one() {
        let random = &mut Random::new(&[1]);
        for (manner, _) in MANNERS.into_iter().cycle().take(300) {
            let quantiles = [(); QUANTILES].map(|()| random.unit() as f32);
            let person = Respondent::new(Family::Bent, manner, 4, &quantiles);
            let shown = random_answer(random).shown;
            let chance = |pick| person.chance_of(&Observation { shown: shown.clone(), pick });
            let picks = Vec::from_iter((0..shown.len()).map(|place| chance(Some(place))));
            assert!((picks.iter().sum::<f32>() + chance(None) - 1.0).abs() < 1e-5);

            let [a, b] = [0, 1].map(|place| picks[place] - manner.slips / shown.len() as f32);
            let lead = person.function.value(&shown[1]) - person.function.value(&shown[0]);
            let share_of_a = 1.0 / (1.0 + (-lead * person.sharpness).exp2());
            assert!((a - share_of_a * (a + b)).abs() < 1e-4);
        }
    }
}
