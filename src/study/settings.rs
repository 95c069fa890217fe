//! A study as its author states it, in code, with flags or in a study file.

use std::path::{Path, PathBuf};

use super::design::{Design, NO_SIZE, Rules, Shard};
use super::noise;
use super::user::{PAPER_USERS, User};
use crate::base::options::{one_or_several, options};
use crate::base::text::suggestion;
use crate::error::{Result, refuse};
use crate::model::algorithm::Algorithm;
use crate::preference::ranking::Solver;
use crate::subject::Subject;

const TESTBED_USERS: [&str; 6] = ["sum1", "sum2", "sum3", "max1", "max2", "max3"];
const PAPER_SIZES: [usize; 2] = [4, 5];
const PAPER_RUNS: usize = 50;
pub const DEFAULT_FOLDER: &str = "results";

options! {
    /// What a [`sweep`](crate::sweep) is to run. The default is the paper's whole study.
    pub struct Study {
        /// The sweep's folder (default: results)
        #[flag(long, value_name = "DIR")]
        pub out: Option<PathBuf>,
        /// Sites in a plan (default: 4,5)
        #[flag(long, value_name = "P,…", value_delimiter = ',', value_parser = one_size)]
        pub p: Option<Vec<usize>>,
        /// Simulated users (default:
        /// N,N1234,N1235,N1245,N1345,N2345,D,D1234,D1235,D1245,D1345,D2345), or for any
        /// objectives sum1, sum2, … and max1, max2, …; N~3 is N with 3% of noise
        #[flag(long, value_name = "NAME,…", value_delimiter = ',')]
        pub users: Option<Vec<String>>,
        /// Any nichK, nichK-informed, ea-uvf, ea-uvf1, ea-uvf2, guided (default:
        /// nich5,nich10,nich20,ea-uvf,ea-uvf1,ea-uvf2)
        #[flag(long, value_name = "NAME,…", value_delimiter = ',')]
        pub algorithms: Option<Vec<Algorithm>>,
        /// Runs in each cell (default: 50)
        #[flag(long, value_name = "N")]
        pub runs: Option<usize>,
        /// The seed of every random stream (default: 1)
        #[flag(long, value_name = "N")]
        pub seed: Option<u64>,
        /// Plans in the population (default: 30)
        #[flag(long, value_name = "N")]
        pub population: Option<usize>,
        /// The most generations in a run (default: 1000)
        #[flag(long, value_name = "N")]
        pub generations: Option<usize>,
        /// The most questions that guided asks (default: 20)
        #[flag(long, value_name = "N")]
        pub questions: Option<usize>,
        /// How NEMO-II-Ch solves its problems (default: native)
        #[flag(long)]
        pub solver: Option<Solver>,
        /// Run part I of N, counted from 1; `report` merges the parts
        #[flag(long, value_name = "I/N")]
        pub shard: Option<Shard>,
        /// A folder in which shards and sweeps share their enumerations (default: the sweep's own)
        #[flag(long, value_name = "DIR")]
        pub cache: Option<PathBuf>,
        /// Write one run of each cell, step by step, as JSON Lines
        #[flag(long, value_name = "FILE")]
        pub trace: Option<PathBuf>,
        /// The run to trace (default: 1)
        #[flag(long, value_name = "R")]
        pub trace_run: Option<usize>,
        /// Write a flame graph of the runs
        #[flag(long, value_name = "FILE.svg")]
        pub(crate) profile: Option<PathBuf>,
        /// Run on this knapsack in place of an instance; the users are then sum1 to sum3 and max1 to
        /// max3 by default
        #[flag(long, value_name = "FILE")]
        pub knapsack: Option<PathBuf>,
        /// The files that a study file names. A sweep runs on the instance or the testbed that it is
        /// given, whatever this and `knapsack` say.
        #[flag(skip)]
        pub instance: crate::io::Source,
        /// A study file may have these two at its top; reading it moves them to `instance`.
        #[key(rename = "objectives", deserialize_with = "one_or_several")]
        #[flag(skip)]
        pub(crate) top_objectives: Vec<String>,
        #[key(rename = "limit", alias = "limits", deserialize_with = "one_or_several")]
        #[flag(skip)]
        pub(crate) top_limits: Vec<String>,
        #[flag(skip)]
        pub(crate) format: Option<u32>,
        #[flag(skip)]
        pub(crate) threads: Option<usize>,
        #[key(rename = "user")]
        #[flag(skip)]
        pub(crate) own_users: Vec<User>,
    }
}

#[cfg(feature = "cli")]
fn one_size(text: &str) -> std::result::Result<usize, String> {
    text.parse().map_err(|fault: std::num::ParseIntError| match text.contains("..") {
        true => "a sweep runs at fixed sizes, not over a range; list them, as in 3,4,5".into(),
        false => fault.to_string(),
    })
}

impl Study {
    pub(crate) fn folder(&self) -> &Path {
        self.out.as_deref().unwrap_or(Path::new(DEFAULT_FOLDER))
    }

    /// The study with its defaults filled in, and checked.
    pub(crate) fn design(&self, subject: &Subject) -> Result<Design> {
        let usual = Rules::default();
        let design = Design {
            p: self.sizes(subject)?,
            users: self.simulated_users(subject)?,
            algorithms: self.algorithms.clone().unwrap_or_else(Algorithm::of_paper),
            runs: self.runs.unwrap_or(PAPER_RUNS),
            shard: self.shard.unwrap_or(Shard::WHOLE),
            rules: Rules {
                seed: self.seed.unwrap_or(usual.seed),
                population: self.population.unwrap_or(usual.population),
                generations: self.generations.unwrap_or(usual.generations),
                questions: self.questions.unwrap_or(usual.questions),
                solver: self.solver.unwrap_or(usual.solver),
            },
        };
        let is_amiss = |run: &usize| !(1..=design.runs).contains(run) || self.trace.is_none();
        if let Some(run) = self.trace_run.filter(is_amiss) {
            refuse!(
                BadSetting,
                "⟨trace_run⟩ {run}: it needs ⟨trace⟩ FILE, and a run from 1 to {}",
                design.runs
            );
        }
        design.check().map(|()| design)
    }

    /// The values of p: those given, once they are checked, or the default.
    fn sizes(&self, subject: &Subject) -> Result<Vec<usize>> {
        let Some(instance) = subject.instance() else {
            if self.p.is_some() {
                refuse!(
                    BadSetting,
                    "⟨p⟩ counts sites, and {} has none; leave it out",
                    subject.title()
                );
            }
            return Ok(vec![NO_SIZE]);
        };
        let default = instance.own_p().map_or(PAPER_SIZES.into(), |p| vec![p]);
        let sizes = self.p.clone().unwrap_or(default);
        for &p in &sizes {
            instance.choices(p)?;
        }
        Ok(sizes)
    }

    fn simulated_users(&self, subject: &Subject) -> Result<Vec<User>> {
        let own = || self.own_users.iter().map(|user| user.name.as_str());
        let names: Vec<&str> = match &self.users {
            Some(names) => names.iter().map(String::as_str).collect(),
            None if !self.own_users.is_empty() => own().collect(),
            None if subject.instance().is_none() => TESTBED_USERS.into(),
            None => PAPER_USERS.into(),
        };
        let has_papers_objectives =
            subject.instance().is_some_and(|instance| instance.statement().has_papers_objectives());
        let legend = subject.legend();
        let objectives = legend.count();
        let listed = legend.each(|own| &own.name).join(",");
        let built_in = |name: &str| match User::from_paper(name) {
            Some(user) if has_papers_objectives => Ok(user),
            Some(_) => refuse!(
                BadSetting,
                "the paper's twelve users, such as {name:?}, need the paper's five objectives, and \
                 these are {listed}; give ⟨users⟩ sum1,sum2,max1 or the like, or users of \
                 your own in a study file"
            ),
            None => match User::numbered(name, objectives) {
                Some(user) => Ok(user),
                None => {
                    let known = own().chain(PAPER_USERS).chain(["sum1", "max1", "N~3"]);
                    refuse!(BadSetting, "there is no user {name:?}{}", suggestion(name, known))
                }
            },
        };
        let user = |name: &str| {
            if let Some(own) = self.own_users.iter().find(|user| user.name == name) {
                if own.weights.len() != objectives {
                    let weights = own.weights.len();
                    refuse!(
                        BadSetting,
                        "user {name:?}: {weights} weights for the {objectives} objectives {listed}"
                    );
                }
                return Ok(own.clone());
            }
            match noise::split_name(name.trim()) {
                Some((base, ..)) if own().any(|name| name == base) => refuse!(
                    BadSetting,
                    "user {name:?}: give {base:?} the key noise in the study file instead"
                ),
                Some((base, per_cent, shape)) => built_in(base)?.with_noise(per_cent, shape),
                None => built_in(name.trim()),
            }
        };
        names.into_iter().map(user).collect()
    }
}
