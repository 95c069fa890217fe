//! Tables, plots and the page.

mod charts;
mod comparisons;
pub mod findings;
mod plan_cards;
mod sheets;
pub mod tables;

use std::path::Path;
use std::sync::LazyLock;

use minijinja::{Environment, context};
use serde::Serialize;

use super::render::{embedded, engine, render_with};
use crate::base::files;
use crate::base::text::grouped;
use crate::error::Result;
use crate::study::folder::Results;
use crate::study::statistics::{self, Indicator, Summary};
use findings::Findings;
use tables::ResultTable;

pub const PLOTS: &str = "plots";
pub const PAGE: &str = "report.html";
const PAGES: [&str; 3] = ["tables.md", "tables.tex", PAGE];
/// All that a report writes into a sweep's folder.
pub const FILES: [&str; 7] =
    [sheets::FILES[0], sheets::FILES[1], sheets::FILES[2], PAGES[0], PAGES[1], PAGES[2], PLOTS];

fn render(template: &str, context: impl Serialize) -> String {
    static ENGINE: LazyLock<Environment> = LazyLock::new(|| {
        engine(
            &embedded!("templates/": "report.html", "report.css", "tables.md", "tables.tex", "chart.svg"),
        )
    });
    render_with(&ENGINE, template, context)
}

/// What the terminal shows of a report.
pub struct Digest {
    pub findings: Findings,
    pub tables: Vec<ResultTable>,
}

/// Writes every output of a sweep, and gives the digest even if that fails. The records must be in
/// order.
pub fn write(folder: &Path, results: &Results) -> (Digest, Result<()>) {
    let summaries: Vec<Summary> = statistics::by_cell(&results.records).map(Summary::of).collect();
    let digest = Digest {
        findings: Findings::of(results, &summaries),
        tables: tables::results(&summaries, &results.manifest),
    };
    let written = write_files(folder, results, &summaries, &digest);
    (digest, written)
}

fn write_files(
    folder: &Path,
    results: &Results,
    summaries: &[Summary],
    digest: &Digest,
) -> Result<()> {
    let Results { manifest, geography, records } = results;
    let tests = statistics::tests(records, &manifest.settings);
    sheets::write(folder, results, summaries, &tests)?;

    let figures = charts::draw(results);
    let plans = plan_cards::cards(results);
    let plots = folder.join(PLOTS);
    files::create_folder(&plots)?;
    remove_old_maps(&plots);
    let maps = plans.iter().filter_map(|plan| Some((&plan.name, plan.svg.as_ref()?)));
    for (name, svg) in figures.iter().map(|figure| (&figure.name, &figure.svg)).chain(maps) {
        files::write_text(&plots.join(format!("{name}.svg")), svg)?;
    }

    let test_note =
        "Two-sided p-values over all runs, with the two means (row vs column); * marks p < 0.05.";
    let published = match manifest.instance.problem {
        Some(_) => "",
        None => {
            " The second figure of a cell is the published one (Barbati, Corrente and Greco: 50 \
                 runs on the authors' own data, timed in MATLAB on other PCs)."
        }
    };
    let sections = [
        context! {
            id => "results", title => "Results", tables => digest.tables,
            note => format!("{} The best of a row is bold.{published}", tables::LEGEND),
        },
        context! {
            id => "baseline", title => "NEMO-II-Ch against EA-UVF1",
            tables => comparisons::against_baseline(summaries, manifest),
            note => "By their successes, which stand beside; by the mean gap where neither has one.",
        },
        context! {
            id => "brsd", title => "Mann-Whitney tests on BRSD", tables => tables::tests(&tests, Indicator::Brsd, manifest),
            note => format!("{test_note} A success counts as 0."),
        },
        context! {
            id => "questions", title => "Mann-Whitney tests on questions",
            tables => tables::tests(&tests, Indicator::Questions, manifest),
            note => format!("{test_note} A failure counts the most questions that could be asked."),
        },
    ];
    let size =
        [geography.demand.count(), geography.sites.count()].map(|count| grouped(count as f64));
    let with_unit = |radius| format!("{radius} {}", geography.unit).trim_end().to_string();
    let radii = Vec::from_iter(plan_cards::radii(results).iter().map(with_unit));
    let is_averaged = |name: &String| ["mean", "variance"].contains(&name.as_str());
    let has_means =
        manifest.instance.problem.as_ref().is_none_or(|own| own.objectives.iter().any(is_averaged));
    let page = context! {
        has_means, size, radii, manifest, sections, figures, plans,
        title => geography.title,
        has_places => geography.sites.count() > 0,
        labels => geography.objectives,
        findings => digest.findings,
    };
    for name in PAGES {
        files::write_text(&folder.join(name), &render(name, &page))?;
    }
    Ok(())
}

/// Whether a file of this name, among the plots, may be the report's own.
pub fn is_plot(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name.ends_with(".svg")
        && charts::KINDS.iter().chain(&["map"]).any(|kind| name.starts_with(&format!("{kind}-")))
}

/// Maps are numbered afresh when a sweep grows, so an old number could show a stale plan.
fn remove_old_maps(plots: &Path) {
    for entry in std::fs::read_dir(plots).into_iter().flatten().flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        let numbers =
            name.strip_prefix("map-").and_then(|rest| rest.strip_suffix(".svg")?.split_once("-p"));
        if numbers.is_some_and(|(number, p)| {
            number.parse::<usize>().is_ok() && p.parse::<usize>().is_ok()
        }) {
            let _ = std::fs::remove_file(entry.path());
        }
    }
}
