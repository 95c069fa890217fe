//! What a sweep folder says of itself.

use serde::{Deserialize, Serialize};

use super::design::{Cell, Design, Rules, Shard};
use super::user::{self, User};
use crate::base::sorting::StableSort;
use crate::location::coverage::Coverage;
use crate::location::instance::places::Places;
use crate::model::Plan;
use crate::model::identity::Identity;
use crate::model::legend::Notation;
use crate::subject::Subject;

/// The newest version of the whole folder's format, the journal included: that of noisy users. No
/// folder is of format 3, which only saved answers have.
pub const FORMAT: u32 = 4;
const FORMAT_OF_STATED_PROBLEMS: u32 = 2;

/// What fits format 1 is stored as that, so that earlier releases can go on with it.
pub fn format_for(is_papers: bool) -> u32 {
    if is_papers { 1 } else { FORMAT_OF_STATED_PROBLEMS }
}

/// The best plan for one user.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Optimum {
    pub p: usize,
    pub user: String,
    /// False for a best-known plan.
    pub exact: bool,
    pub value: f64,
    pub plan: Plan,
    /// For its map. Earlier releases stored none, and ignore it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub coverage: Option<Coverage>,
    /// Beside a best-known plan: the objectives whose best, on which its scale rests, is proven.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub proven_bests: Vec<String>,
}

/// Runs 1 to `runs` of a cell were asked for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Request {
    #[serde(flatten)]
    pub cell: Cell,
    pub runs: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Manifest {
    pub format: u32,
    /// Every version of the program that has written here.
    pub versions: Vec<String>,
    pub settings: Rules,
    pub instance: Identity,
    pub shard: Shard,
    pub users: Vec<User>,
    pub cells: Vec<Request>,
    pub optima: Vec<Optimum>,
}

impl Manifest {
    pub fn new(design: &Design, instance: Identity) -> Self {
        let has_new_users = design.users.iter().any(|user| user.kind.is_scaled_on_front());
        let is_new =
            has_new_users || design.algorithms.iter().any(|algorithm| algorithm.is_informed());
        Self {
            format: match design.users.iter().any(User::is_noisy) {
                true => FORMAT,
                false => format_for(instance.problem.is_none() && !is_new),
            },
            versions: vec![env!("CARGO_PKG_VERSION").into()],
            settings: design.rules,
            instance,
            shard: design.shard,
            users: design.users.clone(),
            cells: design
                .cells()
                .into_iter()
                .map(|cell| Request { cell, runs: design.runs })
                .collect(),
            optima: Vec::new(),
        }
    }

    /// What keeps the runs of `given` from standing beside these.
    pub fn differences(&self, given: &Self) -> Vec<String> {
        let mut found = self.settings.differences(&given.settings);
        found.extend(self.instance.differences(&given.instance));
        let is_redefined =
            |user: &&User| self.users.iter().any(|own| own.name == user.name && own != *user);
        found.extend(
            given
                .users
                .iter()
                .filter(is_redefined)
                .map(|user| format!("user {:?} has other numbers", user.name)),
        );
        found
    }

    /// Adds the cells, users and optima of a manifest that does not differ.
    pub fn absorb(&mut self, other: &Self) {
        self.format = self.format.max(other.format);
        self.versions.extend_from_slice(&other.versions);
        self.versions.order_by(String::cmp);
        self.versions.dedup();
        self.users.extend_from_slice(&other.users);
        self.users.order_by(|a, b| user::order(&a.name).cmp(&user::order(&b.name)));
        self.users.dedup();
        self.cells.extend_from_slice(&other.cells);
        self.cells.order_by(|a, b| a.cell.order().cmp(&b.cell.order()).then(b.runs.cmp(&a.runs)));
        self.cells.dedup_by(|a, b| a.cell == b.cell);
        self.optima.extend_from_slice(&other.optima);
        self.optima.order_by(|a, b| (a.p, user::order(&a.user)).cmp(&(b.p, user::order(&b.user))));
        self.optima.dedup_by(|later, kept| {
            let is_repeat = (later.p, &later.user) == (kept.p, &kept.user);
            if is_repeat && kept.coverage.is_none() && later.plan.sites == kept.plan.sites {
                kept.coverage = later.coverage.take();
            }
            is_repeat
        });
    }

    pub fn optimum(&self, p: usize, user: &str) -> Option<&Optimum> {
        self.optima.iter().find(|optimum| optimum.p == p && optimum.user == user)
    }

    /// Whether the optima at `p` come from a search, not from enumeration.
    pub fn is_best_known(&self, p: usize) -> bool {
        self.optima.iter().any(|optimum| optimum.p == p && !optimum.exact)
    }

    /// The same, as the word that the CSV files and traces use.
    pub fn reference(&self, p: usize) -> &'static str {
        if self.is_best_known(p) { "best-known" } else { "exact" }
    }
}

/// What a report needs of the instance, so that it can be made without the data files.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Geography {
    pub format: u32,
    pub title: String,
    /// Their labels, and how their amounts are written.
    pub objectives: Vec<String>,
    #[serde(default = "papers_notations")]
    pub notations: Vec<Notation>,
    /// Empty in the folders of release 0.1.
    #[serde(default)]
    pub unit: String,
    /// The radii in the unit of the positions, when distances are straight lines.
    pub circles: Option<Vec<f64>>,
    pub demand: Places,
    pub sites: Places,
}

fn papers_notations() -> Vec<Notation> {
    use Notation::{Grouped, Significant};
    vec![Significant, Significant, Grouped, Grouped, Significant]
}

impl Geography {
    /// A problem that is not one of location has no places.
    pub fn of(subject: &Subject) -> Self {
        let legend = subject.legend();
        let bare = Self {
            format: FORMAT_OF_STATED_PROBLEMS,
            title: subject.title(),
            objectives: legend.each(|own| &own.label),
            notations: legend.0.iter().map(|own| own.notation).collect(),
            unit: String::new(),
            circles: None,
            demand: Places::default(),
            sites: Places::default(),
        };
        let Some(instance) = subject.instance() else { return bare };
        Self {
            format: format_for(instance.is_papers()),
            unit: instance.unit().into(),
            circles: instance.circles(),
            demand: instance.demand().clone(),
            sites: Places::clone(instance.sites()),
            ..bare
        }
    }
}
