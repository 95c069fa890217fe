//! The open nodes, which all workers share.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::branching::Origin;
use crate::location::proof::domain::Domain;

/// Once the nodes take this much memory, new ones are taken depth first, which needs next to none.
const MOST_BYTES: usize = 256 << 20;

pub struct Node {
    pub bound: f64,
    pub domain: Domain,
    pub origin: Option<Origin>,
}

struct Entry<S> {
    node: Node,
    start: S,
    serial: u64,
}

/// The lowest bound is the greatest; and of equals the newest.
impl<S> Ord for Entry<S> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.node.bound.total_cmp(&self.node.bound).then(self.serial.cmp(&other.serial))
    }
}

impl<S> PartialOrd for Entry<S> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<S> PartialEq for Entry<S> {
    fn eq(&self, other: &Self) -> bool {
        self.serial == other.serial
    }
}

impl<S> Eq for Entry<S> {}

struct Nodes<S> {
    by_bound: BinaryHeap<Entry<S>>,
    overflow: Vec<Entry<S>>,
    /// For each worker, the bound of the node that its plunge began with.
    taken: Vec<Option<f64>>,
    pushed: u64,
    is_closed: bool,
}

/// `S` is where a node's relaxation starts.
pub struct Queue<S> {
    nodes: Mutex<Nodes<S>>,
    changed: Condvar,
    capacity: usize,
}

impl<S> Queue<S> {
    pub fn new(workers: usize, bytes_per_node: usize) -> Self {
        let nodes = Nodes {
            by_bound: BinaryHeap::new(),
            overflow: Vec::new(),
            taken: vec![None; workers],
            pushed: 0,
            is_closed: false,
        };
        let capacity = MOST_BYTES / bytes_per_node.max(1);
        Self { nodes: Mutex::new(nodes), changed: Condvar::new(), capacity }
    }

    fn nodes(&self) -> MutexGuard<'_, Nodes<S>> {
        self.nodes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn push(&self, node: Node, start: S) {
        let mut nodes = self.nodes();
        nodes.pushed += 1;
        let entry = Entry { node, start, serial: nodes.pushed };
        if nodes.by_bound.len() < self.capacity && nodes.overflow.is_empty() {
            nodes.by_bound.push(entry);
        } else {
            nodes.overflow.push(entry);
        }
        self.changed.notify_one();
    }

    /// The next node below the cutoff. It waits while other workers may yet add one.
    pub fn take(&self, worker: usize, cutoff: f64) -> Option<(Node, S)> {
        let mut nodes = self.nodes();
        while !nodes.is_closed {
            match nodes.overflow.pop().or_else(|| nodes.by_bound.pop()) {
                Some(entry) if entry.node.bound < cutoff => {
                    nodes.taken[worker] = Some(entry.node.bound);
                    return Some((entry.node, entry.start));
                }
                Some(_) => {}
                None if nodes.taken.iter().all(Option::is_none) => break,
                None => nodes = self.changed.wait(nodes).unwrap_or_else(PoisonError::into_inner),
            }
        }
        None
    }

    /// The worker's plunge has ended, and all that is left of it has been pushed.
    pub fn release(&self, worker: usize) {
        self.nodes().taken[worker] = None;
        self.changed.notify_all();
    }

    /// No more nodes are handed out.
    pub fn close(&self) {
        self.nodes().is_closed = true;
        self.changed.notify_all();
    }

    /// The least of all open nodes; infinite if there is none.
    pub fn bound(&self) -> f64 {
        let nodes = self.nodes();
        let waiting = nodes.by_bound.peek().into_iter().chain(&nodes.overflow);
        let bounds =
            waiting.map(|entry| entry.node.bound).chain(nodes.taken.iter().flatten().copied());
        bounds.fold(f64::INFINITY, f64::min)
    }
}
