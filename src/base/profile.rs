//! Flame graphs, sampled with pprof.

use std::path::Path;

use pprof::{Frames, ProfilerGuard, ProfilerGuardBuilder, Symbol};

use crate::base::files;
use crate::error::{Error, Reason, Result};

/// A prime, so that sampling does not keep step with a loop.
const SAMPLES_PER_SECOND: i32 = 997;

pub struct Profiler(ProfilerGuard<'static>);

impl Profiler {
    pub fn start() -> Result<Self> {
        let builder = ProfilerGuardBuilder::default().frequency(SAMPLES_PER_SECOND);
        // Unwinding from inside these libraries can deadlock. pprof can tell on these CPUs only.
        #[cfg(any(
            target_arch = "x86_64",
            target_arch = "aarch64",
            target_arch = "riscv64",
            target_arch = "loongarch64"
        ))]
        let builder = builder.blocklist(&["libc", "libgcc", "pthread", "vdso"]);
        builder.build().map(Self).map_err(|cause| {
            Error::new(Reason::NoResource, format!("cannot start the profiler: {cause}"))
        })
    }

    /// Returns false, and writes nothing, when the work was too short for one sample.
    pub fn write(self, path: &Path, title: &str) -> Result<bool> {
        let failed = |cause| {
            Error::new(
                Reason::NoResource,
                format!("{}: cannot make the flame graph: {cause}", path.display()),
            )
        };
        let report =
            self.0.report().frames_post_processor(keep_own_frames).build().map_err(failed)?;
        if report.data.is_empty() {
            return Ok(false);
        }
        let mut options = pprof::flamegraph::Options::default();
        options.title = title.into();
        options.deterministic = true;
        options.min_width = 0.3;
        let mut svg = Vec::new();
        report.flamegraph_with_options(&mut svg, &mut options).map_err(failed)?;
        files::write_with(path, |out| out.write_all(&svg)).map(|()| true)
    }
}

/// Joins the threads, folds library frames into their callers, and names each frame
/// `file::function`.
fn keep_own_frames(stack: &mut Frames) {
    stack.thread_name = "nemoloc".into();
    stack.thread_id = 0;
    for symbols in &mut stack.frames {
        // pprof merges samples by compiled function, so the inlined frames are one sample's only.
        symbols.drain(..symbols.len().saturating_sub(1));
        symbols.retain_mut(|symbol| {
            own_name(symbol).map(|name| symbol.name = Some(name.into_bytes())).is_some()
        });
    }
}

fn own_name(symbol: &Symbol) -> Option<String> {
    let full = symbol.name();
    let path = symbol.filename.as_deref();
    let own_file =
        path.filter(|path| path.starts_with(env!("CARGO_MANIFEST_DIR")) || path.starts_with("src"));
    if own_file.is_none()
        && !["nemoloc::", "highs", "argmin"].iter().any(|name| full.starts_with(name))
    {
        return None;
    }
    let mut depth = 0;
    let outside_generics = |symbol: &char| {
        depth += i32::from(*symbol == '<') - i32::from(*symbol == '>');
        depth == 0 && *symbol != '>'
    };
    let plain: String = full.chars().filter(outside_generics).collect();
    let function = plain
        .rsplit("::")
        .find(|part| !part.is_empty() && !part.starts_with('{'))
        .unwrap_or("closure");
    let module = own_file
        .map(|path| if path.ends_with("mod.rs") { path.parent().unwrap_or(path) } else { path });
    Some(match module.and_then(Path::file_stem) {
        Some(module) => format!("{}::{function}", module.display()),
        None => plain,
    })
}
