//! `nemoloc solve --alternatives`.

use std::path::Path;

use serde_json::json;

use super::output::{columns, print};
use crate::base::files;
use crate::base::text::{counted, significant};
use crate::io::export;
use crate::jobs::outputs::Outputs;
use crate::{Alternatives, RankSettings, RankedRow, Result, rank};

/// The terminal shows this many rows.
const MOST_SHOWN: usize = 10;

pub fn run(
    table: &Alternatives,
    weights: &[f64],
    settings: &RankSettings,
    csv: Option<&Path>,
    as_json: bool,
) -> Result<()> {
    Outputs::sparing(&table.rows().provenance.files).create("--csv", csv)?;
    let ranking = rank(table, weights, settings)?;
    let result = if as_json { json(table, &ranking) } else { text(table, &ranking, settings.raw) };
    let write = |path| files::write_text(path, &export::ranking_csv(table, &ranking));
    print(&result).and(csv.map_or(Ok(()), write))
}

/// Every row was tried, so the best is its own bound.
fn json(table: &Alternatives, ranking: &[RankedRow]) -> String {
    let best = &ranking[0];
    let tied = ranking[1..].iter().take_while(|row| row.rank == 1).map(|row| &row.id);
    let result = json!({
        "id": best.id, "objectives": best.objectives, "objective_names": table.criteria(),
        "value": best.value, "bound": best.value, "gap": 0.0, "proven": true,
        "tied": Vec::from_iter(tied), "count": ranking.len(),
    });
    result.to_string()
}

fn text(table: &Alternatives, ranking: &[RankedRow], is_raw: bool) -> String {
    let legend = &table.rows().legend;
    let heading =
        [vec!["Rank".into(), "Alternative".into()], table.criteria(), vec!["Value".into()]];
    let mut rows = vec![heading.concat()];
    for row in ranking.iter().take(MOST_SHOWN) {
        let label = match &table.rows().names[row.index] {
            name if name.is_empty() || *name == row.id => row.id.clone(),
            name => format!("{name} ({})", row.id),
        };
        let amounts = legend.formatted(&row.objectives, 7);
        rows.push(
            [vec![row.rank.to_string(), label], amounts, vec![significant(row.value, 4)]].concat(),
        );
    }
    let scale = match is_raw {
        true => "in natural units, less those where more is better",
        false => "each scaled from 0 at its best to 1 at its worst",
    };
    let mut notes = vec![format!("The value is the weighted sum of the criteria, {scale}.")];
    if ranking.len() > MOST_SHOWN {
        notes.push(format!("--csv FILE writes all {}.", counted(ranking.len(), "row")));
    }
    format!("{}\n\n{}", columns(&rows, 2), notes.join(" "))
}
