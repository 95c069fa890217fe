//! `nemoloc report`, and the tables that it and `sweep` print.

use std::ops::ControlFlow;
use std::path::PathBuf;

use super::output::{columns, print};
use super::progress::ProgressDisplay;
use crate::base::progress::Callback;
use crate::base::text::printable;
use crate::jobs::sweep::report_watched;
use crate::study::settings::DEFAULT_FOLDER;
use crate::view::report::tables;
use crate::{Progress, Report, ReportSettings, Result};

#[derive(clap::Args)]
pub struct ReportArgs {
    /// Sweep folders: the shards of one sweep, or a whole one
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// Where the merged sweep goes [default: the folder itself if there is one, else results]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Report on what is there, although runs are missing or repeated
    #[arg(long)]
    partial: bool,
}

pub fn run(args: &ReportArgs) -> Result<()> {
    let out = match (&args.out, &args.folders[..]) {
        (Some(out), _) | (None, [out]) => out.clone(),
        (None, _) => DEFAULT_FOLDER.into(),
    };
    let settings = ReportSettings { partial: args.partial };
    let mut display = ProgressDisplay::default();
    let watcher = Callback::new(|progress: &Progress| {
        display.show(progress);
        ControlFlow::Continue(())
    });
    print_report(report_watched(&args.folders, &out, &settings, &watcher)?)
}

pub fn print_report(Report { findings, tables, page, written, .. }: Report) -> Result<()> {
    let mut parts = Vec::new();
    for table in tables {
        let mut rows = Vec::new();
        for block in table.blocks {
            let heading = block.columns.iter().map(|name| format!("{name} "));
            rows.extend([Vec::new(), [block.user].into_iter().chain(heading).collect()]);
            rows.extend(block.rows.into_iter().map(|row| {
                let entries = row
                    .entries
                    .into_iter()
                    .map(|entry| entry.text + if entry.bold { "*" } else { " " });
                [format!("  {}", row.label)].into_iter().chain(entries).collect()
            }));
        }
        parts.push(format!("{}\n{}", table.title, columns(&rows, 1)));
    }
    parts.push(format!("{} * marks the best of a row.", tables::LEGEND));
    parts.extend([
        [findings.lead, findings.caveats].concat().join("\n"),
        findings.effort.join("\n"),
    ]);
    if written.is_ok() {
        parts.push(format!("Report: {}", printable(&page.to_string_lossy())));
    }
    print(&parts.join("\n\n")).and(written)
}
