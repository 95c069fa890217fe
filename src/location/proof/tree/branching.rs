//! Where to branch: reliability branching (Achterberg, Koch and Martin, 2005).
//!
//! A split is good if it raises the bound in both parts. Each site remembers what that rise has been
//! for each unit of change in its share: its pseudo-costs. Sites with too short a record are probed.

use crate::location::proof::domain::{Domain, Split, Status, WHOLE_WITHIN};
use crate::location::proof::relaxation::Relaxation;

/// A site's pseudo-costs are trusted after so many rises on each side.
const RELIABLE_AFTER: f64 = 1.0;
/// Probing ends after so many splits in a row that were no better than the best.
const MOST_FRUITLESS_PROBES: usize = 4;
/// A plunge takes a site that has this share. Taking one settles more than leaving it, and so finds plans.
const PLUNGE_SHARE: f64 = 0.3;
/// A rise counts as at least this share of the gap, so that the other side's still tells.
const LEAST_RISE: f64 = 1e-4;

/// How a node came from its parent.
#[derive(Clone, Copy)]
pub struct Origin {
    /// The site; or the number of sites, for the size.
    subject: usize,
    is_second: bool,
    change: f64,
    parent_bound: f64,
}

#[derive(Clone, Copy)]
pub struct Choice {
    pub split: Split,
    /// The part to plunge into.
    pub goes_to_second: bool,
    subject: usize,
    /// Of the share, or of the size.
    fraction: f64,
    parent_bound: f64,
}

impl Choice {
    fn change(&self, is_second: bool) -> f64 {
        if is_second { 1.0 - self.fraction } else { self.fraction }
    }

    /// `None` if the part has the parent's solution, and so nothing to teach.
    pub fn origin(&self, is_second: bool) -> Option<Origin> {
        let Self { subject, parent_bound, .. } = *self;
        let change = self.change(is_second);
        (change > WHOLE_WITHIN).then_some(Origin { subject, is_second, change, parent_bound })
    }
}

#[derive(Clone, Copy, Default)]
struct Mean {
    sum: f64,
    count: f64,
}

impl Mean {
    fn include(&mut self, number: f64) {
        self.sum += number;
        self.count += 1.0;
    }

    fn get(self) -> Option<f64> {
        (self.count > 0.0).then(|| self.sum / self.count)
    }
}

pub struct Brancher {
    /// For each subject, and each part.
    pseudo_costs: Vec<[Mean; 2]>,
    overall: [Mean; 2],
}

impl Brancher {
    pub fn new(sites: usize) -> Self {
        Self { pseudo_costs: vec![Default::default(); sites + 1], overall: Default::default() }
    }

    pub fn learn(&mut self, origin: Origin, bound: f64) {
        let rise = (bound - origin.parent_bound).max(0.0) / origin.change;
        let part = usize::from(origin.is_second);
        self.pseudo_costs[origin.subject][part].include(rise);
        self.overall[part].include(rise);
    }

    /// `None` if every site is decided.
    pub fn choose(
        &mut self,
        relaxation: &mut impl Relaxation,
        domain: &Domain,
        cutoff: f64,
    ) -> Option<Choice> {
        let gap = cutoff - relaxation.estimate();
        let merit = |rises: [f64; 2]| -> f64 {
            rises.iter().map(|rise| (rise / gap).max(LEAST_RISE)).product()
        };
        let rated = |choice: Choice| (merit(self.expected_rises(&choice, gap)), choice);
        let mut choices = Vec::from_iter(candidates(relaxation, domain).into_iter().map(rated));
        choices.sort_by(|a, b| b.0.total_cmp(&a.0));

        let mut best: Option<(f64, Choice)> = None;
        let mut fruitless = 0;
        for (mut rating, choice) in choices {
            let is_reliable =
                self.pseudo_costs[choice.subject].iter().all(|own| own.count >= RELIABLE_AFTER);
            let mut is_decisive = false;
            if !is_reliable && let Some(rises) = self.probe(relaxation, domain, &choice, cutoff) {
                rating = merit(rises);
                is_decisive = rises.iter().all(|&rise| rise >= gap);
            }
            if best.is_none_or(|(record, _)| rating > record) {
                best = Some((rating, choice));
                fruitless = 0;
            } else {
                fruitless += 1;
            }
            if is_decisive || fruitless >= MOST_FRUITLESS_PROBES {
                break;
            }
        }
        best.map(|(_, choice)| choice)
    }

    fn expected_rises(&self, choice: &Choice, gap: f64) -> [f64; 2] {
        [false, true].map(|is_second| {
            let part = usize::from(is_second);
            let known = self.pseudo_costs[choice.subject][part].get().or(self.overall[part].get());
            known.unwrap_or(gap) * choice.change(is_second)
        })
    }

    fn probe(
        &mut self,
        relaxation: &mut impl Relaxation,
        domain: &Domain,
        choice: &Choice,
        cutoff: f64,
    ) -> Option<[f64; 2]> {
        let origins = [choice.origin(false)?, choice.origin(true)?];
        let mut rises = [0.0; 2];
        for (rise, origin) in rises.iter_mut().zip(origins) {
            let part = domain.part(choice.split, origin.is_second);
            let estimate = relaxation.probe(&part, cutoff)?.min(cutoff);
            self.learn(origin, estimate);
            *rise = estimate - origin.parent_bound;
        }
        Some(rises)
    }
}

/// The splits that cut the fractional plan off; or, if it is whole, one that brings it nearer to
/// being the only plan.
fn candidates(relaxation: &impl Relaxation, domain: &Domain) -> Vec<Choice> {
    let shares = relaxation.shares();
    let choice = |split: Split, subject: usize, fraction: f64| Choice {
        split,
        goes_to_second: fraction >= PLUNGE_SHARE,
        subject,
        fraction,
        parent_bound: relaxation.estimate(),
    };
    let of_site = |site: usize| choice(Split::Site(site), site, shares[site].clamp(0.0, 1.0));
    let is_fractional = |own: &Choice| (WHOLE_WITHIN..1.0 - WHOLE_WITHIN).contains(&own.fraction);
    let size: f64 = shares.iter().sum();
    let may_split_size = (domain.fewest..domain.most).contains(&(size as usize));
    let of_size = choice(Split::Size(size as usize), shares.len(), size.fract());
    let all = domain.with(Status::Undecided).map(of_site).chain(may_split_size.then_some(of_size));
    let mut choices = Vec::from_iter(all.filter(is_fractional));
    if choices.is_empty() {
        let by_share = |a: &usize, b: &usize| shares[*a].total_cmp(&shares[*b]);
        choices.extend(domain.with(Status::Undecided).max_by(by_share).map(of_site));
    }
    choices
}
