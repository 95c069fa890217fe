//! The comparisons of the paper's section 7: NEMO-II-Ch against EA-UVF1, and against AHP.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use super::tables::{Block, Entry, ResultTable, Row, gather};
use crate::base::text::counted;
use crate::model::algorithm::Algorithm;
use crate::study::manifest::Manifest;
use crate::study::statistics::Summary;

/// The pairwise comparisons that AHP needs for three alternatives and six criteria.
const AHP_QUESTIONS: f64 = 33.0;

/// A cell of NEMO-II-Ch, and that of EA-UVF1 for the same p and user.
type Duel<'a> = [&'a Summary; 2];

fn duels(summaries: &[Summary]) -> Vec<Duel<'_>> {
    let blocks = summaries.chunk_by(|a, b| (a.p, &a.user) == (b.p, &b.user));
    let of_block = |cells| {
        let cells: &[Summary] = cells;
        let baseline = cells.iter().find(|cell| cell.algorithm == Algorithm::EaUvf1);
        cells
            .iter()
            .filter(|cell| cell.algorithm.ask_every().is_some())
            .filter_map(move |cell| Some([cell, baseline?]))
    };
    blocks.flat_map(of_block).collect()
}

/// By the share of successes; and by the gap if neither has one.
fn outcome([ours, theirs]: &Duel) -> Ordering {
    match (ours.successes, theirs.successes) {
        (0, 0) => theirs.brsd_mean.partial_cmp(&ours.brsd_mean).unwrap_or(Ordering::Equal),
        _ => (ours.successes * theirs.runs).cmp(&(theirs.successes * ours.runs)),
    }
}

pub fn against_baseline(summaries: &[Summary], manifest: &Manifest) -> Vec<ResultTable> {
    let block = |duels: &[Duel]| {
        let entry = |duel @ [ours, theirs]: &Duel| Entry {
            text: ["behind", "level", "ahead"][(outcome(duel) as i8 + 1) as usize].into(),
            aside: format!("{} vs {}", ours.successes, theirs.successes),
            bold: outcome(duel).is_gt(),
        };
        let row = Row {
            label: format!("against {}", Algorithm::EaUvf1),
            entries: duels.iter().map(entry).collect(),
        };
        let columns = duels.iter().map(|duel| duel[0].algorithm.to_string()).collect();
        Block { user: duels[0][0].user.clone(), columns, rows: vec![row] }
    };
    gather(&duels(summaries), manifest, |duel| (duel[0].p, &duel[0].user), block)
}

pub fn sentences(summaries: &[Summary]) -> Vec<String> {
    let mut outcomes = BTreeMap::<Algorithm, Vec<Ordering>>::new();
    for duel in duels(summaries).iter() {
        outcomes.entry(duel[0].algorithm).or_default().push(outcome(duel));
    }
    let tallies = outcomes.iter().map(|(algorithm, outcomes)| {
        let [ahead, behind] = [Ordering::Greater, Ordering::Less]
            .map(|kind| outcomes.iter().filter(|&&own| own == kind).count());
        format!(
            "{algorithm} is ahead in {ahead} and behind in {behind} of {}",
            counted(outcomes.len(), "cell")
        )
    });
    let mut questions = BTreeMap::<Algorithm, Vec<f64>>::new();
    for cell in summaries {
        if let Some(mean) = cell.questions_mean {
            questions.entry(cell.algorithm).or_default().push(mean);
        }
    }
    let thrifty = questions.iter().map(|(algorithm, means)| {
        format!(
            "{algorithm} in {} of {}",
            means.iter().filter(|&&mean| mean < AHP_QUESTIONS).count(),
            means.len()
        )
    });
    let leads = [
        "Against EA-UVF1, which knows the user's function, ".into(),
        format!(
            "AHP needs {AHP_QUESTIONS} comparisons for three alternatives and six criteria. The cells whose \
             successes needed fewer questions on average, of those that have any: "
        ),
    ];
    let lists = [Vec::from_iter(tallies), Vec::from_iter(thrifty)];
    let filled = leads.into_iter().zip(lists).filter(|(_, list)| !list.is_empty());
    filled.map(|(lead, list)| format!("{lead}{}.", list.join("; "))).collect()
}
