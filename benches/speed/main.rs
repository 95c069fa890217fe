//! Speed, from one kernel to whole runs. With `--features highs` the reference solver stands
//! beside the native one. `-- --profile-time 5 NAME` writes a flame graph under `target/criterion`.

mod batch;
#[path = "../common/mod.rs"]
mod common;
mod long_plans;
mod objectives;
mod runs;
mod solver;
mod stated;

use std::time::Duration;

use criterion::Criterion;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[cfg(unix)]
mod flames {
    use std::path::Path;

    use nemoloc::unstable::Profiler;

    #[derive(Default)]
    pub struct Flames(Option<Profiler>);

    impl criterion::profiler::Profiler for Flames {
        fn start_profiling(&mut self, _: &str, _: &Path) {
            self.0 = Some(Profiler::start().unwrap());
        }

        fn stop_profiling(&mut self, name: &str, folder: &Path) {
            std::fs::create_dir_all(folder).unwrap();
            self.0.take().unwrap().write(&folder.join("flamegraph.svg"), name).unwrap();
        }
    }
}

fn main() {
    let criterion = Criterion::default()
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1));
    #[cfg(unix)]
    let criterion = criterion.with_profiler(flames::Flames::default());
    let criterion = &mut criterion.sample_size(10).configure_from_args();
    let instances = common::paper_sized();
    let arena = common::Arena::new(&instances[0].1);
    let california = common::shared("california", [10.0, 25.0]);
    objectives::kernels(criterion, instances[0].0, arena.instance);
    california.iter().for_each(|instance| objectives::kernels(criterion, "california", instance));
    objectives::enumeration(criterion, arena.instance);
    stated::plans(criterion, &common::new_jersey());
    stated::proofs(criterion);
    solver::all(criterion, &arena);
    batch::all(criterion, &arena);
    runs::all(criterion, &arena);
    if let Some(california) = &california {
        long_plans::generations(criterion, california);
        long_plans::searches(criterion, california);
    }
    long_plans::questions(criterion, &common::new_jersey());
    criterion.final_summary();
}
