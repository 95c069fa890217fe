//! The work on one cell: the root's relaxations, and then a tree.

use std::sync::atomic::{AtomicBool, Ordering};

use super::cell::Cell;
use super::certificate::Certificate;
use super::domain::Domain;
use super::formulation::Formulation;
use super::guide::Guide;
use super::record::Record;
use super::relaxation::Relaxation;
use super::simplex::{Model, Simplex};
use super::tree;
use super::volume::Volume;
use super::worker::{Worker, while_others_search};

/// A cell is split without a tree while its slack is this share of its gap, or more.
const SPLITTING_SLACK: f64 = 0.5;
/// With this many sites to each of a plan's, a pivot moves few of the many points that a branch affects,
/// and a tree of rough bounds is about three times as fast. Ties can defeat it, so it has only a share of
/// the effort.
const SPARSE_PLAN: usize = 20;
const VOLUME_TREE_SHARE: f64 = 0.3;
/// Of the size of a bound, or of the step between values, if that is more.
const PRECISION: f64 = 1e-6;
const PRECISION_OF_STEP: f64 = 1e-3;
/// The simplex's model may take this share of the effort that is left.
const MODEL_SHARE: f64 = 0.25;

pub struct Outcome {
    /// On the values of the cell's plans, but for those that a cutoff has ruled out.
    pub bound: f64,
    /// Whether the cell's allowance ended its tree.
    pub ran_out: bool,
    /// Whether no part of the cell would fare better.
    pub is_final: bool,
}

pub struct Attempt<'a> {
    pub record: &'a Record<'a>,
    pub formulation: &'a Formulation,
    cell: &'a Cell,
    /// The bound on all other cells.
    elsewhere: f64,
    /// Whether a plan that the formulation underrates is better met by splitting the cell.
    pub may_split: bool,
    is_halted: AtomicBool,
}

impl<'a> Attempt<'a> {
    pub fn new(
        record: &'a Record<'a>,
        formulation: &'a Formulation,
        cell: &'a Cell,
        elsewhere: f64,
    ) -> Self {
        let may_split = cell.can_split(record.tolerance());
        Self { record, formulation, cell, elsewhere, may_split, is_halted: AtomicBool::new(false) }
    }

    pub fn run(&self, workers: &mut [Worker]) -> Outcome {
        let space = self.record.space;
        let formulation = self.formulation;
        let mut outcome = Outcome { bound: self.cell.bound(), ran_out: false, is_final: true };
        if !formulation.is_informative {
            return outcome;
        }
        let mut domain = formulation.domain.clone();
        let known = self.record.best().plan;
        let mut bids = None;
        if let Some(mut volume) = Volume::for_formulation(space, formulation, &known) {
            let is_open = self.settle_root(&mut volume, &mut domain, workers, &mut outcome);
            bids = Some(volume.bids());
            volume.leave_root(&domain);
            if !is_open || volume.is_unrivalled(formulation) {
                return self.branch(is_open.then_some(volume), domain, workers, outcome);
            }
            let is_sparse = space.instance.free().len() >= SPARSE_PLAN * space.most();
            if is_sparse && !self.may_split && Volume::is_complete(formulation) {
                let allowance = VOLUME_TREE_SHARE * workers[0].effort_left();
                let bound = tree::explore(self, volume, domain.clone(), workers, allowance);
                outcome.bound = outcome.bound.max(self.value_bound(bound));
                if bound >= self.cutoff() || workers[0].is_over() {
                    return outcome;
                }
                self.is_halted.store(false, Ordering::Relaxed);
            }
        }
        if Model::effort(space, formulation, &domain) > MODEL_SHARE * workers[0].effort_left() {
            return outcome;
        }
        let model = while_others_search(workers, |worker| {
            worker.charge(Model::effort(space, formulation, &domain), f64::NEG_INFINITY);
            Model::new(space, formulation, &domain, self.cutoff())
        });
        let mut simplex = Simplex::new(&model, &domain, bids.as_deref(), self.precision());
        let is_open = self.settle_root(&mut simplex, &mut domain, workers, &mut outcome);
        self.branch(is_open.then_some(simplex), domain, workers, outcome)
    }

    /// Solves the relaxation, and decides the sites that it can. Returns whether work is left.
    fn settle_root(
        &self,
        relaxation: &mut impl Relaxation,
        domain: &mut Domain,
        workers: &mut [Worker],
        outcome: &mut Outcome,
    ) -> bool {
        if !self.propagate(relaxation, domain) {
            outcome.bound = f64::INFINITY;
            return false;
        }
        relaxation.narrow(domain);
        let certificate = while_others_search(workers, |worker| {
            let certificate = self.relax_root(relaxation, domain, worker);
            self.publish(certificate.bound);
            if certificate.bound < self.cutoff() {
                self.advise(relaxation, domain);
                self.search_if_due(worker);
            }
            certificate
        });
        outcome.bound = outcome.bound.max(self.value_bound(certificate.bound));
        if self.cell.is_whole && !self.may_split {
            self.record.note_start_of_tree();
        }
        certificate.decide_sites(domain, self.cutoff());
        certificate.bound < self.cutoff() && !self.is_over(&mut workers[0])
    }

    /// The root can take long, so its bound is published on the way, and the search has its turns.
    fn relax_root(
        &self,
        relaxation: &mut impl Relaxation,
        domain: &Domain,
        worker: &mut Worker,
    ) -> Certificate {
        while relaxation.improve(domain, self.cutoff()) && !self.is_over(worker) {
            self.charge(worker, relaxation.take_effort(), relaxation.estimate());
            let is_ready = !relaxation.is_warming_up();
            if worker.is_search_due() && (is_ready || worker.is_out_of_patience()) {
                self.publish(relaxation.certificate(domain).bound);
                // On the way to the optimum, the shares of an exact method are no plan at all.
                if is_ready && relaxation.is_rough() {
                    self.advise(relaxation, domain);
                }
                self.search_if_due(worker);
            }
        }
        let certificate = relaxation.certificate(domain);
        self.charge(worker, relaxation.take_effort(), certificate.bound);
        certificate
    }

    fn branch(
        &self,
        open_root: Option<impl Relaxation>,
        domain: Domain,
        workers: &mut [Worker],
        mut outcome: Outcome,
    ) -> Outcome {
        outcome.is_final = false;
        let gap = self.record.cutoff() - outcome.bound;
        let is_wide = self.formulation.bar.is_none() && self.cell.slack() >= SPLITTING_SLACK * gap;
        if let Some(root) = open_root.filter(|_| !(self.may_split && is_wide)) {
            let allowance = if self.may_split { self.cell.allowance } else { f64::INFINITY };
            let began = workers[0].proof_effort;
            let bound = tree::explore(self, root, domain, workers, allowance);
            outcome.bound = outcome.bound.max(self.value_bound(bound));
            outcome.ran_out = workers[0].proof_effort - began >= allowance;
        }
        outcome
    }

    /// Of the formulation's objective.
    pub fn cutoff(&self) -> f64 {
        self.formulation.bar.unwrap_or_else(|| self.record.cutoff())
    }

    /// A bound of this or more on all nodes ends the work.
    pub fn enough(&self) -> f64 {
        self.formulation.bar.unwrap_or_else(|| self.record.enough())
    }

    /// A difference in the formulation's objective that hardly matters.
    fn precision(&self) -> f64 {
        let Formulation { objective, bar, bar_step, .. } = self.formulation;
        let size = self.cutoff().abs().max((self.cutoff() - objective.constant).abs());
        let step = if bar.is_some() { *bar_step } else { self.record.grid.step };
        (PRECISION * size).max(PRECISION_OF_STEP * step)
    }

    /// From a bound on the formulation's objective to one on the values of plans.
    fn value_bound(&self, bound: f64) -> f64 {
        match self.formulation.bar {
            None => bound,
            Some(bar) if bound >= bar => f64::INFINITY,
            Some(_) => f64::NEG_INFINITY,
        }
    }

    fn overall(&self, bound: f64) -> f64 {
        self.value_bound(bound).max(self.cell.bound()).min(self.elsewhere)
    }

    /// `bound` holds for the formulation's objective on all plans of the cell that are left.
    pub fn publish(&self, bound: f64) {
        self.record.raise_bound(self.overall(bound));
    }

    pub fn charge(&self, worker: &mut Worker, effort: f64, estimate: f64) {
        worker.charge(effort, self.overall(estimate));
    }

    /// Tells all searches which sites the relaxation favours.
    pub fn advise(&self, relaxation: &mut impl Relaxation, domain: &Domain) {
        let minorant = relaxation.minorant(domain);
        let is_average = relaxation.is_rough() && Volume::is_complete(self.formulation);
        let guide =
            Guide::new(self.record.space, relaxation.shares(), &minorant.reduced_costs, is_average);
        self.record.set_guide(guide);
    }

    pub fn search_if_due(&self, worker: &mut Worker) {
        if worker.is_search_due() {
            worker.take_turn(&self.is_halted);
        }
    }

    /// Returns false if the domain has no plan that matters.
    pub fn propagate(&self, relaxation: &impl Relaxation, domain: &mut Domain) -> bool {
        relaxation.propagate(domain) && self.formulation.propagate(domain)
    }

    /// Offers the plan of these sites, with any others that it needs to be long enough. Where they are
    /// kept apart, it may also do with fewer.
    pub fn offer(&self, sites: impl Iterator<Item = usize>) {
        let space = self.record.space;
        let free = space.instance.free();
        let mut plan = Vec::from_iter(sites.map(|site| free[site]));
        let missing = space.fewest().saturating_sub(plan.len());
        let padding = free.iter().filter(|site| !plan.contains(site)).take(missing);
        plan.extend(Vec::<u32>::from_iter(padding.copied()));
        if self.formulation.separation.is_some() {
            plan.truncate(space.most());
        }
        if plan.len() <= space.most() {
            self.record.offer_plan(plan);
        }
    }

    pub fn halt(&self) {
        self.is_halted.store(true, Ordering::Relaxed);
    }

    pub fn is_over(&self, worker: &mut Worker) -> bool {
        let is_outdated = self.record.cutoff() <= self.cell.outdated_at();
        is_outdated || self.is_halted.load(Ordering::Relaxed) || worker.is_over()
    }
}
