//! NEMO-II-Ch's selection, for an algorithm that keeps its own population, as pymoo's do.

mod origin;
mod ranked;

use ndarray::ArrayView2;
use serde::{Deserialize, Serialize};

use super::any::for_objectives;
use crate::error::{Result, refuse};
use crate::preference::model::Model;
use crate::preference::{Answer, MOST_OBJECTIVES};
use origin::Origin;
use ranked::{Ranked, start};

/// Parents and children of the largest population.
const MOST_ROWS: usize = 2048;
/// Sums and differences of objectives must not overflow.
const LARGEST_OBJECTIVE: f64 = 1e100;

pub struct Survivor {
    pub row: usize,
    /// By potential optimality, from 0.
    pub front: usize,
    pub crowding: f64,
}

#[derive(Default)]
pub struct Selection {
    /// By front, and within a front by a function that fits the answers.
    pub survivors: Vec<Survivor>,
    /// The rows that a question may be drawn from: none, or two at least.
    pub askable: Vec<usize>,
}

/// Every objective is minimised. Its serialised form leaves out only what can be worked out again.
#[derive(Serialize, Deserialize)]
pub struct Selector {
    objectives: usize,
    ideal: Option<Vec<f64>>,
    origin: Option<Origin>,
    answers: Vec<([Vec<f64>; 2], Answer)>,
    #[serde(skip)]
    ranked: Option<Box<dyn Ranked>>,
}

impl Selector {
    /// `ideal` has a value for each objective that no plan is below, if that is known.
    pub fn new(objectives: usize, ideal: Option<Vec<f64>>) -> Result<Self> {
        if !(2..=MOST_OBJECTIVES).contains(&objectives) {
            refuse!(
                BadSetting,
                "NEMO-II-Ch takes 2 to {MOST_OBJECTIVES} objectives, and the problem has {objectives}"
            );
        }
        let selector = Self { objectives, ideal, origin: None, answers: Vec::new(), ranked: None };
        selector.ideal.iter().try_for_each(|ideal| selector.check("⟨ideal⟩", ideal))?;
        Ok(selector)
    }

    /// Chooses `count` of the plans whose objectives are these rows, or all if there are fewer.
    pub fn select(&mut self, objectives: ArrayView2<f64>, count: usize) -> Result<Selection> {
        if objectives.nrows() > MOST_ROWS {
            refuse!(
                PastLimit,
                "{} parents and children are past the limit of {MOST_ROWS}",
                objectives.nrows()
            );
        }
        let rows = Vec::from_iter(objectives.rows().into_iter().map(|row| row.to_vec()));
        let rows = Vec::from_iter(rows.iter().map(Vec::as_slice));
        if rows.is_empty() {
            return Ok(Selection::default());
        }
        Ok(self.ready_for(&rows)?.select(&rows, count))
    }

    /// Takes the answer about two plans' objectives. Older ones that contradict it are dropped.
    pub fn learn(&mut self, pair: [&[f64]; 2], answer: Answer) -> Result<()> {
        let number = self.answers.len() + 1;
        self.ready_for(&pair)?.learn(number, pair, answer);
        self.answers.push((pair.map(Vec::from), answer));
        Ok(())
    }

    /// Whether the answers have outgrown a weighted sum, and the numbers of those that were dropped.
    pub fn fit(&mut self) -> Result<(bool, Vec<usize>)> {
        let numbers = 1..=self.answers.len();
        if numbers.is_empty() {
            return Ok((false, Vec::new()));
        }
        let (model, kept) = self.ready_for(&[])?.fit();
        Ok((model == Model::Choquet, numbers.filter(|number| !kept.contains(number)).collect()))
    }

    fn check(&self, name: &str, row: &[f64]) -> Result<()> {
        if row.len() != self.objectives {
            refuse!("{name}: {} numbers for {} objectives", row.len(), self.objectives);
        }
        match row.iter().position(|value| value.is_nan() || value.abs() > LARGEST_OBJECTIVE) {
            Some(k) => refuse!("{name}, index {k}: {} is not a number within ±1e100", row[k]),
            None => Ok(()),
        }
    }

    /// A row below the origin, or more rows than slots, start the ranker anew from the answers.
    fn ready_for(&mut self, rows: &[&[f64]]) -> Result<&mut dyn Ranked> {
        rows.iter().try_for_each(|row| self.check("a plan's objectives", row))?;
        let origin = match self.origin.take_if(|origin| origin.is_under(rows)) {
            Some(origin) => origin,
            None => {
                let asked = self.answers.iter().flat_map(|(pair, _)| pair).map(Vec::as_slice);
                let all = Vec::from_iter(rows.iter().copied().chain(asked));
                self.ranked = None;
                Origin::under(&all, self.ideal.as_deref())?
            }
        };
        let origin = self.origin.insert(origin);
        self.ranked.take_if(|ranked| ranked.slots() < rows.len());
        let ranked = self.ranked.get_or_insert_with(|| {
            let slots = rows.len().next_multiple_of(64).max(64);
            let mut ranked = for_objectives!(self.objectives, start(origin.clone(), slots));
            for (number, ([a, b], answer)) in (1..).zip(&self.answers) {
                ranked.learn(number, [a, b], *answer);
            }
            ranked
        });
        Ok(&mut **ranked)
    }
}

#[cfg(test)]
mod tests {
    use ndarray::{Array2, Axis, concatenate};

    use super::*;
    use crate::base::random::Random;

    fn fronts(selection: &Selection) -> Vec<(usize, usize)> {
        let mut fronts = Vec::from_iter(selection.survivors.iter().map(|own| (own.row, own.front)));
        fronts.sort_unstable();
        fronts
    }

    /// The plans drift below every floor, so that the origin has to move.
    #[test]
    fn kept_witnesses_select_as_a_fresh_ranker_does() {
        for (seed, objectives, size) in [(1, 2, 10), (2, 3, 20), (3, 5, 50), (4, 10, 15)] {
            let mut random = Random::new(&[seed]);
            let mut selector = Selector::new(objectives, None).unwrap();
            let value = |row: &[f64]| (1..).zip(row).map(|(k, x)| f64::from(k) * x).sum::<f64>();
            let mut plans = Array2::zeros((0, objectives));
            for generation in 0..25 {
                let draw = || random.below(100_000) as f64 / 1e5 - 0.1 * f64::from(generation);
                let children = Array2::from_shape_simple_fn((size, objectives), draw);
                plans = concatenate![Axis(0), plans, children];
                let selection = selector.select(plans.view(), size).unwrap();
                let stored = serde_json::to_string(&selector).unwrap();
                let mut fresh: Selector = serde_json::from_str(&stored).unwrap();
                assert_eq!(fronts(&selection), fronts(&fresh.select(plans.view(), size).unwrap()));

                let row = |index: usize| plans.row(index).to_vec();
                if let [a, .., b] = selection.askable[..] {
                    let answer = Answer::preferring_lower(value(&row(a)), value(&row(b)));
                    selector.learn([&row(a), &row(b)], answer).unwrap();
                }
                let best = (0..plans.nrows())
                    .min_by(|&a, &b| value(&row(a)).total_cmp(&value(&row(b))))
                    .unwrap();
                let is_first_front_whole = selection.survivors.iter().any(|own| own.front > 0);
                assert!(fronts(&selection).contains(&(best, 0)) || !is_first_front_whole);
                let kept = Vec::from_iter(selection.survivors.iter().map(|own| own.row));
                plans = plans.select(Axis(0), &kept);
            }
            assert_eq!(selector.fit().unwrap(), (false, Vec::new()));
        }
    }

    #[test]
    fn a_contradiction_drops_the_older_answer() {
        let mut selector = Selector::new(2, None).unwrap();
        let pair: [&[f64]; 2] = [&[1.0, 2.0], &[2.0, 1.0]];
        selector.learn(pair, Answer::A).unwrap();
        selector.learn(pair, Answer::B).unwrap();
        assert_eq!(selector.fit().unwrap(), (true, vec![1]));
        let plans = ndarray::array![[1.0, 2.0], [2.0, 1.0]];
        assert_eq!(fronts(&selector.select(plans.view(), 1).unwrap()), [(1, 0)]);
    }
}
