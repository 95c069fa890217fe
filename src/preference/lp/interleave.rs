//! Many runs on one thread, so that their searches fill a [`Batch`].
//!
//! A generation has only a few searches, but a sweep has many runs. Each is a future that waits at
//! its [`Seat`] while its searches are in the batch, and goes on when the last of them has ended. That
//! is the only thing that a run ever waits for, so no waker and no runtime is needed.

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::pin::{Pin, pin};
use std::rc::Rc;
use std::task::{Context, Poll, Waker};
use std::time::Instant;

use super::batch::{Batch, Entry, Searches};
use super::vector::WIDTH;
use crate::preference::tally::since;

pub type Run<'a, T> = Pin<Box<dyn Future<Output = T> + 'a>>;

/// A run's way into the batch.
pub struct Seat<const N: usize> {
    index: usize,
    shared: Rc<RefCell<Shared<N>>>,
}

/// A run that waits has a search in the batch, and none starts while that is full. So there are as
/// many seats as lanes.
#[derive(Default)]
struct Shared<const N: usize> {
    batch: Batch<N>,
    accounts: [Account<N>; WIDTH],
}

/// Of the run at a seat.
#[derive(Default)]
struct Account<const N: usize> {
    open_searches: usize,
    ended_searches: Searches<N>,
    seconds: f64,
}

impl<const N: usize> Seat<N> {
    /// Takes the searches to their ends.
    pub async fn finish(&self, searches: &mut Searches<N>) {
        self.hand_in(searches);
        std::future::poll_fn(|_| {
            let account = &mut self.shared.borrow_mut().accounts[self.index];
            if account.open_searches > 0 {
                return Poll::Pending;
            }
            searches.append(&mut account.ended_searches);
            Poll::Ready(())
        })
        .await;
    }

    fn hand_in(&self, searches: &mut Searches<N>) {
        let shared = &mut *self.shared.borrow_mut();
        shared.accounts[self.index].open_searches = searches.len();
        for search in searches.drain(..) {
            shared.batch.add(Entry { search, owner: self.index });
        }
    }
}

impl<const N: usize> Shared<N> {
    /// Goes on until some searches end. Returns the seats that have no open one left, a bit each.
    fn advance(&mut self) -> u32 {
        let mut ready = 0;
        for Entry { search, owner } in self.batch.advance() {
            let account = &mut self.accounts[owner];
            account.seconds += search.tally.nelder_mead_seconds;
            account.ended_searches.push(search);
            account.open_searches -= 1;
            ready |= u32::from(account.open_searches == 0) << owner;
        }
        ready
    }
}

/// Takes all the runs to their ends. It starts one only when the others leave a lane free, since each
/// run in flight competes for the cache. When `next` gives none, and none is in flight, it is done.
///
/// `ended` gets each result, with the run's seconds: its own, and its share of the batch's. A break
/// drops the other runs.
pub fn interleave<'a, const N: usize, T>(
    next: &mut dyn FnMut(Seat<N>) -> Option<Run<'a, T>>,
    ended: &mut dyn FnMut(T, f64) -> ControlFlow<()>,
) {
    let shared = Rc::new(RefCell::new(Shared::<N>::default()));
    let mut in_flight: [Option<Run<T>>; WIDTH] = Default::default();
    let mut ready = 0_u32;
    loop {
        let open_searches = shared.borrow().batch.open();
        if ready != 0 {
            let index = ready.trailing_zeros() as usize;
            ready &= ready - 1;
            let run = in_flight[index].as_mut().expect("a seat that is ready has a run");
            let began = Instant::now();
            let outcome = poll(run.as_mut());
            shared.borrow_mut().accounts[index].seconds += since(began);
            if let Poll::Ready(output) = outcome {
                in_flight[index] = None;
                let seconds = std::mem::take(&mut shared.borrow_mut().accounts[index].seconds);
                if ended(output, seconds).is_break() {
                    return;
                }
            }
        } else if open_searches < WIDTH
            && let Some(index) = in_flight.iter().position(Option::is_none)
            && let Some(run) = next(Seat { index, shared: Rc::clone(&shared) })
        {
            in_flight[index] = Some(run);
            ready = 1 << index;
        } else if open_searches > 0 {
            ready = shared.borrow_mut().advance();
        } else {
            return;
        }
    }
}

/// The result of a run, or of a step of one, that has no seat, and so never waits.
#[inline]
pub fn at_once<T>(run: impl Future<Output = T>) -> T {
    match poll(pin!(run)) {
        Poll::Ready(output) => output,
        Poll::Pending => unreachable!("only a seat makes a run wait"),
    }
}

#[inline]
fn poll<F: Future + ?Sized>(run: Pin<&mut F>) -> Poll<F::Output> {
    run.poll(&mut Context::from_waker(Waker::noop()))
}
