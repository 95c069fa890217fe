//! A generation allocates nothing once its buffers have grown.

#[path = "../../benches/common/mod.rs"]
mod common;

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

use common::{Arena, advance};
use nemoloc::Solver;
use nemoloc::unstable::{EaUvf, Variant};

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct Counting;

// SAFETY: every call goes on to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

/// Of 100 generations. A buffer may still grow now and then.
fn generations_that_allocate(mut step: impl FnMut()) -> usize {
    let allocates = |_: &usize| {
        let before = ALLOCATIONS.get();
        step();
        ALLOCATIONS.get() > before
    };
    (0..100).filter(allocates).count()
}

#[test]
fn generations_do_not_allocate() {
    let instance = common::new_jersey();
    let arena = Arena::new(&instance);
    for user in ["N", "D"] {
        let mut run = arena.start(Solver::Native, 1);
        advance(&mut run, &arena.value(user), 5, 300);
        assert!(generations_that_allocate(|| run.step()) <= 3, "{user}");
    }
    let mut search = EaUvf::new(arena.population(1), Variant::Roulette, arena.value("N"));
    (0..100).for_each(|_| search.step());
    assert!(generations_that_allocate(|| search.step()) <= 3);
}
