//! The variables for where each point goes, made when a term first asks for them.
//!
//! A point has a share for each distance at which it has sites, and needs one of those sites for it. The
//! shares add up to 1. Least distances send it to the nearest by themselves; anything else has to be told.

use super::Problem;
use super::program::{Kind, Name, Program, Sense, Term};
use crate::location::instance::Instance;
use crate::location::instance::criteria::catalogue::LinearForm;
use crate::location::instance::criteria::statistic::Statistic::{Attendance, Mean, Total};

/// Some sites at one distance from a point.
#[derive(Clone)]
struct Rank {
    length: f32,
    first_site: usize,
    /// The variable for the point's going there.
    share: usize,
}

pub struct Trips<'a> {
    instance: &'a Instance,
    /// Every plan has one of any so many sites.
    enough_sites: usize,
    /// Whether each site has a rank of its own, as loads and capacities need.
    has_owners: bool,
    /// Whether a term would gain by sending a point past a site of the plan.
    is_tempted: bool,
    /// By point.
    ranks: Vec<Vec<Rank>>,
}

impl<'a> Trips<'a> {
    pub fn new(problem: &Problem<'a>) -> Self {
        let instance = problem.instance;
        let criteria = instance.criteria();
        let weighted = criteria.objectives().iter().zip(problem.weights).filter(|own| *own.1 > 0.0);
        let limited = criteria.limits.iter().map(|limit| &criteria.terms[limit.term]);
        let mut used = weighted.map(|(objective, _)| objective).chain(limited);
        let has_load =
            used.any(|own| own.term.definition.linear_form() == Some(LinearForm::GreatestLoad));
        let has_least_distance = criteria.limits.iter().any(|limit| {
            let definition = limit.condition.term.definition;
            limit.condition.side != definition.better
                && matches!(definition.statistic(), Some(Mean | Total | Attendance))
        });
        Self {
            instance,
            enough_sites: instance.sites().count() + 1 - problem.sizes.fewest,
            has_owners: has_load || criteria.capacities.is_some(),
            is_tempted: has_load || has_least_distance,
            ranks: vec![Vec::new(); instance.demand().count()],
        }
    }

    /// Of the point's trip; its mean, if the point is split.
    pub fn length(&mut self, program: &mut Program, point: usize) -> Vec<Term> {
        self.ranks(program, point).iter().map(|rank| (rank.share, rank.length.into())).collect()
    }

    /// What each site serves of these points' people.
    pub fn loads(
        &mut self,
        program: &mut Program,
        people: impl Iterator<Item = (usize, f64)>,
    ) -> Vec<Vec<Term>> {
        let mut loads = vec![Vec::new(); self.instance.sites().count()];
        for (point, people) in people {
            for rank in self.ranks(program, point) {
                loads[rank.first_site].push((rank.share, people));
            }
        }
        loads
    }

    /// Whether any term has asked where people go.
    pub fn are_in_use(&self) -> bool {
        self.ranks.iter().any(|ranks| !ranks.is_empty())
    }

    fn ranks(&mut self, program: &mut Program, point: usize) -> &[Rank] {
        if self.ranks[point].is_empty() {
            self.ranks[point] = self.add_ranks(program, point);
        }
        &self.ranks[point]
    }

    fn add_ranks(&self, program: &mut Program, point: usize) -> Vec<Rank> {
        let mut ranks = Vec::new();
        let mut nearer = None;
        for group in self.sites_by_distance(point).chunk_by(|a, b| a.0 == b.0 && !self.has_owners) {
            let (length, first_site) = group[0];
            let places = [point, first_site];
            let share = program.add_variable(Name::of("share", &places), Kind::Share);
            let sites = group.iter().map(|&(_, site)| (site, -1.0));
            program.constrain(
                Name::of("if_open", &places),
                sites.chain([(share, 1.0)]),
                Sense::AtMost,
                0.0,
            );
            ranks.push(Rank { length, first_site, share });
            if self.is_tempted {
                let so_far = program.add_variable(Name::of("so_far", &places), Kind::Share);
                let terms = [(so_far, -1.0), (share, 1.0)].into_iter().chain(nearer);
                program.constrain(Name::of("adds_up", &places), terms, Sense::Equal, 0.0);
                for &(_, site) in group {
                    let terms = [(so_far, 1.0), (site, -1.0)];
                    program.constrain(
                        Name::of("stops", &[point, site]),
                        terms,
                        Sense::AtLeast,
                        0.0,
                    );
                }
                nearer = Some((so_far, 1.0));
            }
        }
        let shares = ranks.iter().map(|rank| (rank.share, 1.0));
        program.constrain(Name::of("served", &[point]), shares, Sense::Equal, 1.0);
        ranks
    }

    /// With their distances, as far as the point can have to go. A tie goes to the earlier.
    fn sites_by_distance(&self, point: usize) -> Vec<(f32, usize)> {
        let instance = self.instance;
        let criteria = instance.criteria();
        let length = |site: usize| instance.distances().between_point_and(point, site as u32);
        let mut sites =
            Vec::from_iter((0..instance.sites().count()).map(|site| (length(site), site)));
        // Distances are not negative, so their bits sort as they do.
        sites.sort_unstable_by_key(|&(length, site)| (length.to_bits(), site));
        if criteria.capacities.is_some() {
            return sites;
        }
        let open = sites.iter().position(|&(_, site)| instance.open().contains(&(site as u32)));
        sites.truncate(open.map_or(self.enough_sites, |place| self.enough_sites.min(place + 1)));
        for limit in
            criteria.limits.iter().filter(|limit| limit.condition.farthest_trip().is_some())
        {
            let inputs = &criteria.terms[limit.term].inputs;
            if !inputs.is_grouped || inputs.masses.counts[point] > 0.0 {
                sites.truncate(
                    sites.partition_point(|&(length, _)| f64::from(length) <= limit.bar).max(1),
                );
            }
        }
        sites
    }
}
