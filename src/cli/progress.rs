//! A sweep's progress: a bar on a terminal, plain lines elsewhere.

use std::io::IsTerminal;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::output::print_note;
use crate::Progress;
use crate::base::text::duration;

/// Plain lines start this far apart, and thin out as the sweep goes on.
const FIRST_LINES_EVERY: Duration = Duration::from_secs(5);
const BAR_STEPS: u64 = 1000;

#[derive(Default)]
pub struct ProgressDisplay {
    /// The p whose enumeration or search was announced last.
    announced: Option<usize>,
    searches_done: usize,
    runs: Option<RunsDisplay>,
}

struct RunsDisplay {
    done: usize,
    began: Instant,
    last_line: Instant,
    bar: Option<ProgressBar>,
}

impl ProgressDisplay {
    pub fn show(&mut self, progress: &Progress) {
        match *progress {
            Progress::Warning(ref warning) => print_note(&format!("warning: {warning}")),
            Progress::Enumerating { p, .. } => self.announce(p, "enumerating all plans"),
            Progress::Searching { p, done, total } => {
                self.announce(p, "too many plans to enumerate; searching for best-known values");
                if std::mem::replace(&mut self.searches_done, done) < done {
                    print_note(&format!("p = {p}: {done}/{total} searches done"));
                }
            }
            Progress::Running { done, total, already_stored, share } => {
                let runs =
                    self.runs.get_or_insert_with(|| RunsDisplay::begin(total, already_stored));
                if done > runs.done {
                    runs.advance(done, total, share);
                }
            }
        }
    }

    fn announce(&mut self, p: usize, work: &str) {
        if self.announced.replace(p) != Some(p) {
            print_note(&format!("p = {p}: {work}"));
        }
    }
}

impl RunsDisplay {
    fn begin(total: usize, already_stored: usize) -> Self {
        print_note(&format!("{total} runs to do, {already_stored} already stored"));
        let bar = (std::io::stderr().is_terminal() && total > 0).then(|| {
            let style = ProgressStyle::with_template("{wide_bar} {percent:>3}% {msg}")
                .expect("the template is valid");
            ProgressBar::new(BAR_STEPS).with_style(style)
        });
        Self { done: 0, began: Instant::now(), last_line: Instant::now(), bar }
    }

    fn advance(&mut self, done: usize, total: usize, share: f64) {
        self.done = done;
        let elapsed = self.began.elapsed();
        let left = elapsed.as_secs_f64() * (1.0 - share) / share;
        let status = || format!("{done}/{total} runs, about {} left", duration(left.ceil()));
        if done == total {
            self.bar.iter().for_each(ProgressBar::finish_and_clear);
            print_note(&format!("{done}/{total} runs done in {}", duration(elapsed.as_secs_f64())));
        } else if let Some(bar) = &self.bar {
            bar.set_message(status());
            bar.set_position((share * BAR_STEPS as f64) as u64);
        } else if self.last_line.elapsed() >= FIRST_LINES_EVERY.max(elapsed / 20) {
            self.last_line = Instant::now();
            print_note(&status());
        }
    }
}
