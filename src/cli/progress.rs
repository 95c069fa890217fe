//! Progress. A sweep has a bar on a terminal, and plain lines elsewhere; `solve` has a line on a terminal.

use std::io::IsTerminal;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::output::print_note;
use crate::Progress;
use crate::base::text::{duration, significant};

/// Plain lines start this far apart, and thin out as the sweep goes on.
const FIRST_LINES_EVERY: Duration = Duration::from_secs(5);
const BAR_STEPS: u64 = 1000;
/// A `solve` that ends sooner shows nothing.
const QUIET_AT_FIRST: Duration = Duration::from_millis(200);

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
            Progress::Bounding { .. } => {}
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

/// The line of `solve`, which goes when this is dropped.
pub struct GapDisplay {
    began: Instant,
    line: Option<ProgressBar>,
}

impl GapDisplay {
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{wide_msg}").expect("the template is valid");
        let line =
            std::io::stderr().is_terminal().then(|| ProgressBar::no_length().with_style(style));
        Self { began: Instant::now(), line }
    }

    pub fn show(&mut self, progress: &Progress) {
        let elapsed = self.began.elapsed();
        let Some(line) = self.line.as_ref().filter(|_| elapsed >= QUIET_AT_FIRST) else { return };
        let stage = match *progress {
            Progress::Bounding { value, bound, gap } => {
                let [value, bound] = [value, bound].map(|number| significant(number, 7));
                format!("value {value}, bound {bound}, gap {gap:.6}")
            }
            Progress::Enumerating { share, .. } => format!("enumerating, {:.0}%", 100.0 * share),
            _ => "searching".into(),
        };
        line.set_message(format!("{:.1} s: {stage}", elapsed.as_secs_f64()));
    }
}

impl Drop for GapDisplay {
    fn drop(&mut self) {
        self.line.iter().for_each(ProgressBar::finish_and_clear);
    }
}
