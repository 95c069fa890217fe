//! A table to choose a row of.

pub mod ranking;

use std::sync::Arc;

use ndarray::{Array2, ArrayView2};
use rustc_hash::FxHashSet;

use crate::base::text::{counted, suggestion};
use crate::error::message;
use crate::error::{Result, refuse};
use crate::model::Plan;
use crate::model::Provenance;
use crate::model::front::{Point, front_of};
use crate::model::identity::Identity;
use crate::model::legend::{Caption, Legend};
use crate::model::{Costs, End, WIDEST};

/// Differences of amounts must not overflow, even summed over all rows.
const LARGEST_AMOUNT: f64 = 1e100;

/// Rows with an id and criteria, for [`rank`](crate::rank) and, with up to 10 criteria, for
/// [`Decision::among`](crate::Decision::among). [`AlternativesSource`](crate::AlternativesSource)
/// reads them from a file. Clones share their data.
#[derive(Clone)]
pub struct Alternatives(Arc<Rows>);

pub(crate) struct Rows {
    pub ids: Vec<String>,
    /// Empty where a row has none.
    pub names: Vec<String>,
    pub legend: Legend,
    /// A row for each id, and a column for each criterion.
    pub amounts: Array2<f64>,
    pub provenance: Provenance,
}

impl Alternatives {
    /// `amounts` has a row for each id and a column for each criterion. Less is better, except in
    /// the criteria that `maximise` names.
    pub fn new(
        ids: &[String],
        criteria: &[String],
        maximise: &[String],
        amounts: ArrayView2<f64>,
    ) -> Result<Self> {
        if amounts.dim() != (ids.len(), criteria.len()) || amounts.is_empty() {
            let (rows, columns) = amounts.dim();
            refuse!(
                "the amounts are {rows} × {columns}, for {} and {} criteria; there must be a row \
                 and a criterion",
                counted(ids.len(), "id"),
                criteria.len()
            );
        }
        if let Some(name) = maximise.iter().find(|name| !criteria.contains(name)) {
            let hint = suggestion(name, criteria.iter().map(String::as_str));
            refuse!(BadSetting, "⟨maximise⟩: there is no criterion {name:?}{hint}");
        }
        let mut seen = FxHashSet::default();
        if let Some(index) = ids.iter().position(|id| !seen.insert(id)) {
            refuse!("the ids, index {index}: {:?} is repeated", ids[index]);
        }
        if let Some(((row, column), amount)) =
            amounts.indexed_iter().find(|(_, amount)| !is_usable(**amount))
        {
            refuse!(
                "the amounts, row {row}, column {column}: {amount} is not a number within ±1e100"
            );
        }
        let better = |name| if maximise.contains(name) { End::High } else { End::Low };
        let legend =
            Legend(criteria.iter().map(|name| Caption::named(name, better(name))).collect());
        let amounts = amounts.to_owned();
        let names = vec![String::new(); ids.len()];
        let provenance = Provenance::default();
        Ok(Self::of(Rows { ids: ids.into(), names, legend, amounts, provenance }))
    }

    pub(crate) fn of(rows: Rows) -> Self {
        Self(Arc::new(rows))
    }

    /// The criteria's names, in the order of all their arrays.
    pub fn criteria(&self) -> Vec<String> {
        self.0.legend.each(|own| &own.name)
    }

    /// Guesses that had a rival reading, and other signs that the file is not read as it was meant.
    pub fn warnings(&self) -> Vec<String> {
        self.0.provenance.warnings.iter().map(|warning| message::plain(warning)).collect()
    }

    pub(crate) fn rows(&self) -> &Rows {
        &self.0
    }

    /// Refuses more criteria than questions can be asked about. [`Self::identity`] and
    /// [`Self::front`] rely on it.
    pub(crate) fn check_width(&self) -> Result<()> {
        let count = self.0.legend.count();
        if count > WIDEST {
            let file = self.0.provenance.files.first().map(|path| format!("{}: ", path.display()));
            refuse!(
                PastLimit,
                "{}{count} criteria are past the limit of {WIDEST} for a decision; choose some \
                 with ⟨criteria⟩ COLUMN,…, or rank the rows by known weights",
                file.unwrap_or_default()
            );
        }
        Ok(())
    }

    fn costs(&self) -> impl Iterator<Item = Costs> {
        self.0.amounts.rows().into_iter().map(|row| self.0.legend.turned(&row.to_vec()))
    }

    pub(crate) fn identity(&self) -> Identity {
        let Rows { ids, legend, .. } = self.rows();
        Identity::of_other("a table of alternatives", legend, ids, self.costs().flatten())
    }

    /// The rows that no other dominates; of equal ones, the first.
    pub(crate) fn front(&self) -> Vec<Point> {
        front_of(
            (0..).zip(self.costs()).map(|(row, costs)| Point { costs, plan: vec![row] }).collect(),
        )
    }

    pub(crate) fn plan(&self, row: u32) -> Plan {
        let sites = vec![self.0.ids[row as usize].clone()];
        Plan { sites, objectives: self.0.amounts.row(row as usize).to_vec(), chosen: vec![row] }
    }

    /// `origin` names the id in errors.
    pub(crate) fn find(&self, origin: &str, id: &str) -> Result<Plan> {
        match self.0.ids.iter().position(|own| own == id) {
            Some(row) => Ok(self.plan(row as u32)),
            None => refuse!("{origin}: no alternative has the id {id:?}"),
        }
    }
}

pub fn is_usable(amount: f64) -> bool {
    amount.abs() <= LARGEST_AMOUNT
}
