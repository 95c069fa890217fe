//! A sweep's progress: a bar on a terminal, plain lines elsewhere.

use std::io::IsTerminal;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::output::tell;
use crate::study::sweep::Watcher;
use crate::text::duration;

/// Plain lines start this far apart, and thin out as the sweep goes on.
const FIRST_LINES_EVERY: Duration = Duration::from_secs(5);

struct Count {
    /// Done, and in all.
    runs: [usize; 2],
    cost: [u64; 2],
    began: Instant,
    last_line: Instant,
    bar: Option<ProgressBar>,
}

#[derive(Default)]
pub struct Progress(Mutex<Option<Count>>);

impl Watcher for Progress {
    fn notify(&self, message: &str) {
        tell(message);
    }

    fn begin(&self, runs: usize, already_stored: usize, cost: u64) {
        tell(&format!("{runs} runs to do, {already_stored} already stored"));
        let bar = (std::io::stderr().is_terminal() && runs > 0).then(|| {
            let style = ProgressStyle::with_template("{wide_bar} {percent:>3}% {msg}")
                .expect("the template is valid");
            ProgressBar::new(cost).with_style(style)
        });
        let (began, last_line) = (Instant::now(), Instant::now());
        *self.0.lock().expect("no run panics") =
            Some(Count { runs: [0, runs], cost: [0, cost], began, last_line, bar });
    }

    fn run_done(&self, cost: u64) {
        let Some(count) = &mut *self.0.lock().expect("no run panics") else { return };
        count.runs[0] += 1;
        count.cost[0] += cost;
        let ([done, all], elapsed) = (count.runs, count.began.elapsed());
        let left =
            elapsed.as_secs_f64() * (count.cost[1] - count.cost[0]) as f64 / count.cost[0] as f64;
        let status = || format!("{done}/{all} runs, about {} left", duration(left.ceil()));
        if done == all {
            count.bar.iter().for_each(ProgressBar::finish_and_clear);
            tell(&format!("{done}/{all} runs done in {}", duration(elapsed.as_secs_f64())));
        } else if let Some(bar) = &count.bar {
            bar.set_message(status());
            bar.set_position(count.cost[0]);
        } else if count.last_line.elapsed() >= FIRST_LINES_EVERY.max(elapsed / 20) {
            count.last_line = Instant::now();
            tell(&status());
        }
    }
}
