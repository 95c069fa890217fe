//! What a sweep is to run, and how the work is shared out.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

use super::user::{self, User};
use crate::base::sorting::StableSort;
use crate::error::{Error, Result, refuse};
use crate::guided::check_questions;
use crate::model::algorithm::Algorithm;
use crate::model::identity::difference;
use crate::preference::ranking::Solver;

/// The p in the cells of a problem that has none.
pub const NO_SIZE: usize = 0;

/// `, p = 4`, for the end of a title.
pub fn at_size(p: usize) -> String {
    if p == NO_SIZE { String::new() } else { format!(", p = {p}") }
}

const MOST_RUNS: usize = 10_000_000;

/// The settings that every run in a folder shares.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Rules {
    pub seed: u64,
    pub population: usize,
    pub generations: usize,
    /// The most that `guided` asks.
    pub questions: usize,
    pub solver: Solver,
}

impl Default for Rules {
    fn default() -> Self {
        Self { seed: 1, population: 30, generations: 1000, questions: 20, solver: Solver::Native }
    }
}

impl Rules {
    pub fn differences(&self, given: &Self) -> Vec<String> {
        let all = [
            difference("seed", &self.seed, &given.seed),
            difference("population", &self.population, &given.population),
            difference("generations", &self.generations, &given.generations),
            difference("questions", &self.questions, &given.questions),
            difference("solver", &self.solver, &given.solver),
        ];
        all.into_iter().flatten().collect()
    }

    /// The questions that a failed run counts for in the tests.
    pub fn question_limit(&self, algorithm: Algorithm) -> usize {
        match algorithm {
            Algorithm::Nich(every) | Algorithm::NichInformed(every) => self.generations / every + 1,
            Algorithm::Guided => self.questions,
            Algorithm::EaUvf | Algorithm::EaUvf1 | Algorithm::EaUvf2 => 0,
        }
    }
}

/// One cell of the study's tables.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Cell {
    pub p: usize,
    pub user: String,
    pub algorithm: Algorithm,
}

impl Cell {
    /// The order of rows in every output.
    pub fn order(&self) -> (usize, (usize, &str), Algorithm) {
        (self.p, user::order(&self.user), self.algorithm)
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if self.p != NO_SIZE {
            write!(out, "p = {}, ", self.p)?;
        }
        write!(out, "user {:?}, {}", self.user, self.algorithm)
    }
}

/// One part of a sweep, written and parsed as `2/8`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Shard {
    index: u32,
    count: u32,
}

impl Shard {
    pub(crate) const WHOLE: Self = Self { index: 1, count: 1 };

    /// A cell's runs cost alike, so they are dealt round the shards in turn. Cells of like cost
    /// start their deal at golden-ratio steps, which spreads the remainders. A run's shard does
    /// not depend on the other cells, so a sharded sweep can grow.
    pub(crate) fn holds(self, cell: &Cell, run: usize) -> bool {
        let user = match user::order(&cell.user) {
            (place @ ..12, _) => place,
            (_, name) => 12 + crc32fast::hash(name.as_bytes()) as usize % 1000,
        };
        // Six users of a family at two sizes cost alike, and so get consecutive numbers. Stored
        // shards depend on these numbers.
        let ordinal = user % 6 + 6 * cell.p + 12 * cell.algorithm.ordinal() + 89 * (user / 6);
        let turn = (ordinal as u32).wrapping_mul(0x9e37_79b9);
        let start = (u64::from(turn) * u64::from(self.count)) >> 32;
        (start + run as u64) % u64::from(self.count) + 1 == u64::from(self.index)
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let numbers = text
            .split_once('/')
            .and_then(|(i, n)| Some((i.trim().parse().ok()?, n.trim().parse().ok()?)));
        match numbers {
            Some((index, count)) if (1..=count).contains(&index) => Ok(Self { index, count }),
            _ => refuse!(BadSetting, "a shard is I/N with I from 1 to N, not {text:?}"),
        }
    }
}

impl TryFrom<String> for Shard {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        format!("{}/{}", shard.index, shard.count)
    }
}

#[derive(Clone, Debug)]
pub struct Design {
    pub p: Vec<usize>,
    pub users: Vec<User>,
    pub algorithms: Vec<Algorithm>,
    pub runs: usize,
    pub rules: Rules,
    pub shard: Shard,
}

impl Design {
    pub fn check(&self) -> Result<()> {
        crate::evolve::population::check_size(self.rules.population)?;
        self.algorithms.iter().try_for_each(|algorithm| algorithm.check())?;
        let cells = self.p.len() * self.users.len() * self.algorithms.len();
        if !(1..=MOST_RUNS).contains(&cells.saturating_mul(self.runs)) {
            refuse!(
                BadSetting,
                "{} runs in each of {cells} cells: a sweep has from 1 to {MOST_RUNS} runs",
                self.runs
            );
        }
        check_questions(self.rules.questions)?;
        let informed = self.algorithms.iter().find(|algorithm| algorithm.is_informed());
        if let Some(informed) = informed.filter(|_| self.rules.solver == Solver::Highs) {
            refuse!(
                BadSetting,
                "{informed} chooses its pair by the functions that the solver keeps, and ⟨solver⟩ \
                 highs keeps none"
            );
        }
        if !self.rules.solver.is_built() {
            refuse!(
                BadSetting,
                "⟨solver⟩ highs is not in this build; build with the cargo feature `highs` (needs cmake and libclang)"
            );
        }
        Ok(())
    }

    /// In the order of the outputs, each once.
    pub fn cells(&self) -> Vec<Cell> {
        let mut cells = Vec::new();
        for (&p, user) in self.p.iter().flat_map(|p| self.users.iter().map(move |user| (p, user))) {
            cells.extend(self.algorithms.iter().map(|&algorithm| Cell {
                p,
                user: user.name.clone(),
                algorithm,
            }));
        }
        cells.order_by(|a, b| a.order().cmp(&b.order()));
        cells.dedup();
        cells
    }
}

// A run's rough time, in runs of a baseline, as measured on the paper's study.
/// NEMO-II-Ch for a user whom a weighted sum explains.
const LINEAR_RUN: u64 = 2;
/// In the Choquet model: the generations' part, and the part of a question in every generation,
/// which falls in proportion as questions get rarer.
const CHOQUET_GENERATIONS: u64 = 10;
const CHOQUET_QUESTIONS: u64 = 15;
const GUIDED_RUN: u64 = 40;

/// To start the long runs first, and to tell the time left. It changes no result.
pub fn relative_cost(user: &User, algorithm: Algorithm) -> u64 {
    match algorithm {
        Algorithm::EaUvf | Algorithm::EaUvf1 | Algorithm::EaUvf2 => 1,
        Algorithm::Nich(_) | Algorithm::NichInformed(_) if user.is_linear() => LINEAR_RUN,
        Algorithm::Nich(every) | Algorithm::NichInformed(every) => {
            CHOQUET_GENERATIONS + CHOQUET_QUESTIONS / every as u64
        }
        Algorithm::Guided => GUIDED_RUN,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_run_is_in_one_shard_and_shards_cost_alike() {
        let users: Vec<User> =
            user::PAPER_USERS.iter().filter_map(|name| User::from_paper(name)).collect();
        let (algorithms, rules) = (Algorithm::of_paper(), Rules::default());
        let design =
            Design { p: vec![4, 5], users, algorithms, runs: 50, rules, shard: Shard::WHOLE };
        for (count, runs, slack) in
            [(2, 1, 0.1), (3, 2, 0.1), (8, 50, 0.02), (16, 50, 0.02), (100, 50, 0.15)]
        {
            let mut costs = vec![0.0; count as usize];
            for (cell, run) in
                design.cells().iter().flat_map(|cell| (1..=runs).map(move |run| (cell, run)))
            {
                let holders: Vec<u32> =
                    (1..=count).filter(|&index| Shard { index, count }.holds(cell, run)).collect();
                assert_eq!(holders.len(), 1);
                let user = User::from_paper(&cell.user).unwrap();
                costs[holders[0] as usize - 1] += relative_cost(&user, cell.algorithm) as f64;
            }
            let mean = costs.iter().sum::<f64>() / f64::from(count);
            assert!(costs.iter().all(|cost| (cost / mean - 1.0).abs() < slack), "{costs:?}");
        }
    }
}
