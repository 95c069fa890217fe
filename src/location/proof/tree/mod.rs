//! Branch and bound on sites.
//!
//! Each worker takes the open node of the lowest bound, and plunges: it branches, leaves one child to
//! the queue, and goes on with the other, for which its relaxation is all but solved.

mod branching;
mod queue;

use super::attempt::Attempt;
use super::certificate::Certificate;
use super::domain::{Domain, Status, WHOLE_WITHIN};
use super::relaxation::Relaxation;
use super::worker::{Worker, all_at_once};
use branching::Brancher;
use queue::{Node, Queue};

/// The effort of a node's own book-keeping, for each site.
const EFFORT_PER_SITE: f64 = 30.0;

/// Returns a bound on the plans of the domain that no cutoff has ruled out. `root` is solved. Each
/// worker stops after `allowance`.
pub fn explore<R: Relaxation>(
    attempt: &Attempt,
    root: R,
    domain: Domain,
    workers: &mut [Worker],
    allowance: f64,
) -> f64 {
    let sites = domain.statuses.len();
    let queue = Queue::new(workers.len(), root.bytes_per_start() + sites);
    queue.push(Node { bound: f64::NEG_INFINITY, domain, origin: None }, root.save());
    all_at_once(workers, |worker| {
        let mut plunger = Plunger {
            attempt,
            queue: &queue,
            relaxation: root.clone(),
            brancher: Brancher::new(sites),
            most_effort: worker.proof_effort + allowance,
            worker,
        };
        plunger.run();
    });
    queue.bound()
}

struct Plunger<'a, 'w, R: Relaxation> {
    attempt: &'a Attempt<'a>,
    queue: &'a Queue<R::Start>,
    relaxation: R,
    brancher: Brancher,
    worker: &'a mut Worker<'w>,
    most_effort: f64,
}

/// When one worker stops, even by a panic, the others must not wait for it.
impl<R: Relaxation> Drop for Plunger<'_, '_, R> {
    fn drop(&mut self) {
        self.queue.close();
    }
}

impl<R: Relaxation> Plunger<'_, '_, R> {
    fn run(&mut self) {
        let index = self.worker.index();
        while let Some((node, start)) = self.queue.take(index, self.attempt.cutoff()) {
            self.relaxation.restore(&start, &node.domain);
            let mut next = Some(node);
            while let Some(node) = next {
                next = self.process(node);
            }
            self.queue.release(index);
            self.attempt.publish(self.queue.bound());
            if self.is_over() {
                return self.attempt.halt();
            }
        }
        self.attempt.publish(self.queue.bound());
    }

    fn is_over(&mut self) -> bool {
        self.worker.proof_effort >= self.most_effort || self.attempt.is_over(self.worker)
    }

    /// Returns the child to go on with.
    fn process(&mut self, mut node: Node) -> Option<Node> {
        let attempt = self.attempt;
        if !attempt.propagate(&self.relaxation, &mut node.domain) {
            return None;
        }
        // The evaluator has the last word on a single plan, whatever the formulation left out.
        if node.domain.is_decided() && !attempt.may_split {
            attempt.offer(node.domain.with(Status::In));
            self.charge(attempt.record.space.plan_effort());
            return None;
        }
        let certificate = self.relax(&node.domain);
        if let Some(origin) = node.origin.take() {
            self.brancher.learn(origin, certificate.bound.min(attempt.cutoff()));
        }
        node.bound = node.bound.max(certificate.bound);
        if node.bound < attempt.cutoff() {
            self.look_for_plans(&node);
        }
        if node.bound >= attempt.cutoff() {
            return None;
        }
        certificate.decide_sites(&mut node.domain, attempt.cutoff());
        if self.is_over() || node.bound >= attempt.enough() {
            self.queue.push(node, self.relaxation.save());
            return None;
        }
        let Some(choice) =
            self.brancher.choose(&mut self.relaxation, &node.domain, attempt.cutoff())
        else {
            return Some(node);
        };
        let child = |is_second: bool| Node {
            bound: node.bound,
            domain: node.domain.part(choice.split, is_second),
            origin: choice.origin(is_second),
        };
        self.queue.push(child(!choice.goes_to_second), self.relaxation.save());
        Some(child(choice.goes_to_second))
    }

    fn relax(&mut self, domain: &Domain) -> Certificate {
        self.relaxation.narrow(domain);
        while self.relaxation.improve(domain, self.attempt.cutoff()) && !self.is_over() {
            self.charge(0.0);
        }
        let certificate = self.relaxation.certificate(domain);
        self.charge(EFFORT_PER_SITE * domain.statuses.len() as f64);
        certificate
    }

    fn charge(&mut self, own_effort: f64) {
        let effort = own_effort + self.relaxation.take_effort();
        self.attempt.charge(self.worker, effort, f64::NEG_INFINITY);
    }

    fn look_for_plans(&mut self, node: &Node) {
        let attempt = self.attempt;
        let shares = self.relaxation.shares();
        let is_whole = |&share: &f64| (share - share.round()).abs() <= WHOLE_WITHIN;
        let is_plan = node.domain.is_decided() || shares.iter().all(is_whole);
        if is_plan || self.relaxation.is_rough() {
            attempt.offer((0..shares.len()).filter(|&site| shares[site] > 0.5));
            self.charge(attempt.record.space.plan_effort());
        }
        if is_plan && attempt.may_split && node.bound < attempt.cutoff() {
            attempt.halt();
        }
        if self.worker.is_search_due() {
            attempt.advise(&mut self.relaxation, &node.domain);
            attempt.search_if_due(self.worker);
        }
    }
}
