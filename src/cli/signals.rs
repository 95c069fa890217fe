//! Ctrl-C, and the SIGTERM that a scheduler sends at its time limit.

use std::sync::atomic::{AtomicBool, Ordering};

use super::output::print_note;

pub const INTERRUPTED: u8 = 130;

/// Whether some work will end by itself at the next signal, and whether it has been told to.
static IS_AWAITED: AtomicBool = AtomicBool::new(false);
static HAS_COME: AtomicBool = AtomicBool::new(false);

/// During `work`, the first signal is only noted.
pub fn noting_interruption<T>(work: impl FnOnce() -> T) -> T {
    IS_AWAITED.store(true, Ordering::Relaxed);
    let result = work();
    IS_AWAITED.store(false, Ordering::Relaxed);
    result
}

pub fn was_interrupted() -> bool {
    HAS_COME.load(Ordering::Relaxed)
}

/// Finished runs and given answers are already written, so there is nothing to wait for.
fn exit_interrupted() -> ! {
    print_note("\ninterrupted; a sweep or a saved decision resumes with the same command");
    std::process::exit(INTERRUPTED.into());
}

pub fn stop_when_asked() {
    #[cfg(unix)]
    let inherited = unix::to_be_kept();
    let _ = ctrlc::set_handler(|| {
        if !IS_AWAITED.swap(false, Ordering::Relaxed) {
            exit_interrupted();
        }
        HAS_COME.store(true, Ordering::Relaxed);
        print_note("\ninterrupted; stopping with the best plan so far");
    });
    #[cfg(unix)]
    inherited.into_iter().for_each(unix::restore);
}

/// `ctrlc` takes three signals, whatever the parent process wanted for them.
#[cfg(unix)]
mod unix {
    use std::ptr::{null, null_mut};

    use libc::{SIG_IGN, SIGHUP, SIGINT, SIGTERM, c_int, sigaction};

    /// A shell ignores SIGINT in its background jobs, and `nohup` ignores SIGHUP.
    pub fn to_be_kept() -> Vec<(c_int, sigaction)> {
        let present = |signal| {
            // SAFETY: zeros are a valid `sigaction`, and the call only writes to it.
            unsafe {
                let mut action: sigaction = std::mem::zeroed();
                sigaction(signal, null(), &mut action);
                (signal, action)
            }
        };
        let all = [SIGINT, SIGTERM, SIGHUP].map(present).into_iter();
        all.filter(|(signal, action)| *signal == SIGHUP || action.sa_sigaction == SIG_IGN).collect()
    }

    pub fn restore((signal, action): (c_int, sigaction)) {
        // SAFETY: the action is one that the system gave for this signal.
        unsafe { sigaction(signal, &action, null_mut()) };
    }
}
