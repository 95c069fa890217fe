//! Starting threads, and giving them work.

use std::sync::Mutex;

use rayon::ThreadPoolBuilder;
use rayon::prelude::*;

use crate::error::{Result, refuse};

/// More than any machine has cores, and few enough to start.
const MOST_THREADS: i128 = 4096;

/// For a pool of so many threads, or of one for each core.
pub fn pool_builder(threads: Option<i128>) -> Result<ThreadPoolBuilder> {
    if let Some(count) = threads.filter(|count| !(1..=MOST_THREADS).contains(count)) {
        refuse!(BadSetting, "⟨threads⟩ is {count}, but must be from 1 to {MOST_THREADS}");
    }
    Ok(ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0) as usize))
}

/// Does `work` on each of a few items, on rayon's current pool. A parallel iterator would compile
/// its whole scheduler anew for each type of item.
pub fn each_in_parallel<T: Send>(items: impl Iterator<Item = T>, work: impl Fn(T) + Sync) {
    let items = Vec::from_iter(items.map(|item| Mutex::new(Some(item))));
    each_index_in_parallel(items.len(), &|index| {
        let item = items[index].lock().expect("each is locked once").take();
        work(item.expect("each is taken once"));
    });
}

fn each_index_in_parallel(count: usize, work: &(dyn Fn(usize) + Sync)) {
    (0..count).into_par_iter().with_max_len(1).for_each(work);
}

/// The results of `work` for `0..count`, in order. Each call is a task of its own.
pub fn map_in_parallel<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let mut results = Vec::from_iter((0..count).map(|_| None));
    each_in_parallel(results.iter_mut().enumerate(), |(index, result)| *result = Some(work(index)));
    results.into_iter().flatten().collect()
}

/// Splits the current pool's threads into so many teams, and has each do `work` with its number.
///
/// A team has a pool of its own, so work that calls on all of a pool's threads never waits for another
/// team. One whose threads cannot be started does nothing, so `work` should take its jobs from a queue.
pub fn in_teams(teams: usize, work: &(dyn Fn(usize) + Sync)) {
    let threads = rayon::current_num_threads();
    let pool_of =
        |team: usize| ThreadPoolBuilder::new().num_threads((threads + team) / teams).build().ok();
    let pools = Vec::from_iter((0..teams).filter(|_| teams > 1).filter_map(pool_of));
    if pools.is_empty() {
        return work(0);
    }
    std::thread::scope(|scope| {
        for (team, pool) in pools.iter().enumerate().skip(1) {
            let in_pool = move || pool.install(|| work(team));
            let _ = std::thread::Builder::new().spawn_scoped(scope, in_pool);
        }
        pools[0].install(|| work(0));
    });
}
