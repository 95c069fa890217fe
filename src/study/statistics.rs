//! The paper's eight statistics and its two families of tests.

use serde::Deserialize;
use statrs::function::erf::erfc;

use super::design::{Cell, Rules};
use super::record::Record;
use crate::base::sorting::StableSort;
use crate::model::algorithm::Algorithm;

pub const SIGNIFICANCE: f64 = 0.05;

/// One cell's statistics. Means and deviations are over the successful runs, `brsd_mean` over
/// the failed ones; `None` where there are too few.
#[derive(Clone, Debug, Deserialize)]
pub struct Summary {
    pub p: usize,
    pub user: String,
    pub algorithm: Algorithm,
    pub successes: usize,
    pub generations_mean: Option<f64>,
    pub generations_sd: Option<f64>,
    pub questions_mean: Option<f64>,
    pub questions_sd: Option<f64>,
    pub seconds_mean: Option<f64>,
    pub seconds_sd: Option<f64>,
    pub brsd_mean: Option<f64>,
    #[serde(default = "published_runs")]
    pub runs: usize,
}

fn published_runs() -> usize {
    50
}

impl Summary {
    /// `runs` are those of one cell.
    pub fn of(runs: &[Record]) -> Self {
        let Cell { p, user, algorithm } = runs[0].cell.clone();
        let over = |success: bool, applies: bool, measure: fn(&Record) -> f64| -> Vec<f64> {
            runs.iter().filter(|run| applies && run.success == success).map(measure).collect()
        };
        let generations = over(true, algorithm != Algorithm::Guided, |run| run.generations as f64);
        let questions = over(true, algorithm.asks(), |run| run.questions as f64);
        let seconds = over(true, true, |run| run.seconds);
        Self {
            p,
            user,
            algorithm,
            successes: seconds.len(),
            generations_mean: mean(&generations),
            generations_sd: deviation(&generations),
            questions_mean: mean(&questions),
            questions_sd: deviation(&questions),
            seconds_mean: mean(&seconds),
            seconds_sd: deviation(&seconds),
            brsd_mean: mean(&over(false, true, |run| run.brsd)),
            runs: runs.len(),
        }
    }

    /// The seven that follow `successes`, in the order of the columns.
    pub fn measures(&self) -> [Option<f64>; 7] {
        [
            self.generations_mean,
            self.generations_sd,
            self.questions_mean,
            self.questions_sd,
            self.seconds_mean,
            self.seconds_sd,
            self.brsd_mean,
        ]
    }

    /// Tables 1 to 4 of Barbati, Corrente and Greco.
    pub fn published() -> Vec<Self> {
        let mut table =
            csv::Reader::from_reader(&include_bytes!("../../data/published-results.csv")[..]);
        table.deserialize().collect::<Result<_, _>>().expect("the embedded table is well formed")
    }
}

pub fn mean(values: &[f64]) -> Option<f64> {
    (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
}

/// The sample standard deviation.
fn deviation(values: &[f64]) -> Option<f64> {
    let mean = mean(values).filter(|_| values.len() > 1)?;
    Some(
        (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>()
            / (values.len() - 1) as f64)
            .sqrt(),
    )
}

/// U of the first sample, and the two-sided p by the normal approximation with tie and
/// continuity corrections. There is no p when all values are equal.
pub fn mann_whitney(first: &[f64], second: &[f64]) -> (f64, Option<f64>) {
    let mut all: Vec<(f64, bool)> =
        first.iter().map(|&x| (x, true)).chain(second.iter().map(|&x| (x, false))).collect();
    all.order_by(|a, b| a.0.total_cmp(&b.0));
    let mut below = 0.0;
    let mut rank_sum = 0.0;
    let mut ties = 0.0;
    for equal in all.chunk_by(|a, b| a.0 == b.0) {
        let count = equal.len() as f64;
        rank_sum +=
            (below + (count + 1.0) / 2.0) * equal.iter().filter(|value| value.1).count() as f64;
        ties += count.powi(3) - count;
        below += count;
    }
    let m = first.len() as f64;
    let n = second.len() as f64;
    let u = rank_sum - m * (m + 1.0) / 2.0;
    let variance = m * n / 12.0 * (m + n + 1.0 - ties / ((m + n) * (m + n - 1.0)));
    let z = ((u - m * n / 2.0).abs() - 0.5).max(0.0) / variance.sqrt();
    (u, (all[0].0 != all[all.len() - 1].0).then(|| erfc(z / std::f64::consts::SQRT_2)))
}

#[derive(Clone, Copy, PartialEq)]
pub enum Indicator {
    /// Over all runs; a success is 0.
    Brsd,
    /// Over all runs; a failure counts the most that could be asked.
    Questions,
}

/// Two algorithms compared for one p and one user.
pub struct Test<'a> {
    pub measure: Indicator,
    pub cells: [&'a Cell; 2],
    pub means: [f64; 2],
    pub u: f64,
    pub p_value: Option<f64>,
}

impl Test<'_> {
    pub fn is_significant(&self) -> bool {
        self.p_value.is_some_and(|p| p < SIGNIFICANCE)
    }
}

/// The runs of each cell. `records` must be in order.
pub fn by_cell(records: &[Record]) -> impl Iterator<Item = &[Record]> {
    records.chunk_by(|a, b| a.cell == b.cell)
}

pub fn tests<'a>(records: &'a [Record], rules: &Rules) -> Vec<Test<'a>> {
    let mut tests = Vec::new();
    for measure in [Indicator::Brsd, Indicator::Questions] {
        let value = |run: &Record| match measure {
            Indicator::Brsd => run.brsd,
            Indicator::Questions if run.success => run.questions as f64,
            Indicator::Questions => rules.question_limit(run.cell.algorithm) as f64,
        };
        for block in records.chunk_by(|a, b| (a.cell.p, &a.cell.user) == (b.cell.p, &b.cell.user)) {
            let cells = by_cell(block)
                .filter(|runs| measure == Indicator::Brsd || runs[0].cell.algorithm.asks());
            let samples: Vec<(&Cell, Vec<f64>)> =
                cells.map(|runs| (&runs[0].cell, runs.iter().map(value).collect())).collect();
            for (index, first) in samples.iter().enumerate() {
                for second in &samples[index + 1..] {
                    let (u, p_value) = mann_whitney(&first.1, &second.1);
                    let means = [first, second].map(|sample| mean(&sample.1).unwrap_or(0.0));
                    tests.push(Test { measure, cells: [first.0, second.0], means, u, p_value });
                }
            }
        }
    }
    tests
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mann_whitney_gives_the_papers_values() {
        for (positives, expected) in (1..).zip([0.3271, 0.1594, 0.0822, 0.0433, 0.0231]) {
            let other: Vec<f64> =
                (1..=50).map(|i| if i <= positives { f64::from(i) } else { 0.0 }).collect();
            let p = mann_whitney(&[0.0; 50], &other).1.unwrap();
            assert!((p - expected).abs() < 5e-5, "{p} against {expected}");
        }
        assert_eq!(mann_whitney(&[0.0; 3], &[0.0; 4]), (6.0, None));
    }

    #[test]
    fn the_deviation_is_the_samples() {
        assert_eq!(deviation(&[1.0, 3.0, 5.0]), Some(2.0));
        assert_eq!(deviation(&[1.0]), None);
    }

    #[test]
    fn the_published_table_has_every_cell() {
        assert_eq!(Summary::published().len(), 144);
    }
}
