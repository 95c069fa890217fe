//! The objectives and the limits as linear sums.
//!
//! A term is pressed toward one end, by its weight or by its limit. Its variables are held only against
//! that, so a sum is never better than the plan's amount, and can equal it.

use super::Problem;
use super::formats::site_name;
use super::program::{Kind, Name, Program, Sense, Term};
use super::trips::Trips;
use crate::location::instance::Instance;
use crate::location::instance::criteria::Limit;
use crate::location::instance::criteria::capacities::Capacities;
use crate::location::instance::criteria::catalogue::{Form, LinearForm};
use crate::location::instance::criteria::joint::Joint;
use crate::location::instance::criteria::objective::Objective;
use crate::location::instance::criteria::spacing::Spacing;
use crate::location::instance::criteria::statistic::Statistic;
use crate::model::End;

const COMMENTS: [&str; 3] = [
    "A location problem, written by nemoloc. Its least value is that of the best plan.",
    "site_ID is 1 for the sites of the plan. In an id, a dot and two hex digits stand for a byte.",
    "Other names end in numbers from 1: of a term, of a demand point in its file, or of a site.",
];

pub fn program(problem: &Problem) -> Program {
    let Problem { instance, sizes, weights, scale } = *problem;
    let criteria = instance.criteria();
    let mut writer = Writer::new(problem);
    let all_sites = || (0..instance.sites().count()).map(|site| (site, 1.0));
    let program = &mut writer.program;
    program.constrain(Name::of("fewest", &[]), all_sites(), Sense::AtLeast, sizes.fewest as f64);
    program.constrain(Name::of("most", &[]), all_sites(), Sense::AtMost, sizes.most as f64);
    if let rivals @ [_, ..] = &instance.sites().rivals[..] {
        let rivals = rivals.iter().map(|&site| (site as usize, 1.0));
        program.constrain(Name::of("rivals", &[]), rivals, Sense::AtMost, 0.0);
    }
    for (k, objective) in criteria.objectives().iter().enumerate() {
        let range = scale.worst[k] - scale.best[k];
        if weights[k] > 0.0 && range > 0.0 {
            let factor = weights[k] / range;
            for (variable, coefficient) in writer.amount(objective, objective.better) {
                writer.program.variables[variable].cost +=
                    factor * objective.better.cost(coefficient);
            }
            writer.program.variables[writer.one].cost -= factor * scale.best[k];
        }
    }
    for (place, limit) in criteria.limits.iter().enumerate() {
        writer.add_limit(place, limit);
    }
    if let Some(capacities) = &criteria.capacities {
        writer.add_capacities(capacities);
    }
    writer.program
}

struct Writer<'a> {
    instance: &'a Instance,
    program: Program,
    /// The variable that carries constants.
    one: usize,
    trips: Trips<'a>,
    /// The terms so far, which number the names.
    term: usize,
}

impl<'a> Writer<'a> {
    fn new(problem: &Problem<'a>) -> Self {
        let instance = problem.instance;
        let mut program = Program::default();
        program.comments.extend(COMMENTS.map(String::from));
        for (site, id) in instance.site_ids().iter().enumerate() {
            let is_open = instance.open().contains(&(site as u32));
            program.add_variable(
                Name::of("site", &[site]),
                if is_open { Kind::One } else { Kind::Binary },
            );
            program.site_names.push(site_name(id, site));
        }
        let one = program.add_variable(Name::of("one", &[]), Kind::One);
        Self { instance, program, one, trips: Trips::new(problem), term: 0 }
    }

    /// After the last term.
    fn add_capacities(&mut self, capacities: &Capacities) {
        let amount = |units: &i64| capacities.scale.amount(*units);
        let room = capacities.room.iter().map(amount).enumerate();
        self.program.constrain(
            Name::of("room", &[]),
            room,
            Sense::AtLeast,
            amount(&capacities.everyone),
        );
        if self.trips.are_in_use() {
            let people = capacities.people.iter().map(amount).enumerate();
            for (site, mut load) in
                self.trips.loads(&mut self.program, people).into_iter().enumerate()
            {
                load.push((site, -amount(&capacities.room[site])));
                self.program.constrain(Name::of("capacity", &[site]), load, Sense::AtMost, 0.0);
            }
        }
    }

    fn add_limit(&mut self, place: usize, limit: &Limit) {
        let objective = &self.instance.criteria().terms[limit.term];
        let side = limit.condition.side;
        let is_longest = objective.term.definition.statistic() == Some(Statistic::Longest);
        let name = Name::of("limit", &[place]);
        match side {
            _ if objective.term.definition.linear_form() == Some(LinearForm::Packing) => {
                self.keep_apart(place, &objective.joint_as(), limit.bar);
            }
            End::Low if is_longest => {
                for point in members(objective) {
                    let near = self.sites_of(point, |length| f64::from(length) <= limit.bar);
                    self.program.constrain(
                        Name::of("reach", &[place, point]),
                        near,
                        Sense::AtLeast,
                        1.0,
                    );
                }
            }
            End::High if is_longest => {
                self.term += 1;
                let mut remote = Vec::new();
                for point in members(objective) {
                    let near = self.sites_of(point, |length| f64::from(length) < limit.bar);
                    remote.extend([(self.one, 1.0), (self.has_site(point, &near, End::Low), -1.0)]);
                }
                self.program.constrain(name, remote, Sense::AtLeast, 1.0);
            }
            _ => {
                let amount = self.amount(objective, side);
                let sense = if side == End::Low { Sense::AtMost } else { Sense::AtLeast };
                self.program.constrain(name, amount, sense, limit.bar);
            }
        }
    }

    fn amount(&mut self, objective: &Objective, end: End) -> Vec<Term> {
        self.term += 1;
        let definition = objective.term.definition;
        let masses = &objective.inputs.masses;
        let peopled = masses.counts.iter().copied().enumerate().filter(|&(_, people)| people > 0.0);
        match (definition.form, definition.linear_form()) {
            (Form::SiteSum, _) => {
                let amounts = &objective.inputs.site_amounts;
                amounts.units.iter().map(|&units| amounts.scale.amount(units)).enumerate().collect()
            }
            (Form::Statistic(Statistic::Total), _) => self.sum_of_trips(peopled),
            (Form::Statistic(Statistic::Mean), _) if masses.is_weighted => self
                .sum_of_trips(peopled.map(|(point, people)| (point, people / masses.total_people))),
            (Form::Statistic(Statistic::Mean), _) => self.sum_of_trips(
                (0..masses.counts.len()).map(|point| (point, masses.total_weight.recip())),
            ),
            (Form::Statistic(Statistic::Longest), _) => {
                let lengths =
                    members(objective).map(|point| self.trips.length(&mut self.program, point));
                let lengths = Vec::from_iter(lengths);
                self.greatest("longest", lengths)
            }
            (Form::Statistic(Statistic::Attendance), _) => {
                let reach = f64::from(objective.inputs.threshold);
                let mut sum = Vec::new();
                for (point, people) in peopled {
                    let lengths = self.trips.length(&mut self.program, point).into_iter();
                    let attended = lengths.filter(|&(_, length)| length < reach);
                    sum.extend(
                        attended.map(|(own, length)| (own, people * (1.0 - length / reach))),
                    );
                }
                sum
            }
            (_, Some(LinearForm::Packing)) => self.spacing(&objective.joint_as()),
            (_, Some(LinearForm::GreatestLoad)) => {
                let loads = self.trips.loads(&mut self.program, peopled);
                self.greatest("load", loads)
            }
            (_, linear_form) => {
                let of_point = |(point, people): (usize, f64)| {
                    let near = self.sites_of(point, |length| length <= objective.inputs.threshold);
                    match linear_form {
                        Some(_) => (self.has_two_sites(point, &near, end), people),
                        None => (self.has_site(point, &near, end), people),
                    }
                };
                peopled.map(of_point).collect()
            }
        }
    }

    /// Each pair of the sites that a plan may have, with the distance between them.
    fn pairs_of_sites(&self, spacing: &Spacing) -> Vec<([usize; 2], f64)> {
        let sites = Vec::from_iter(self.instance.sites().usable());
        let mut pairs = Vec::new();
        for (place, &a) in sites.iter().enumerate() {
            let pair = |&b: &u32| ([a as usize, b as usize], spacing.amount(&[a, b]));
            pairs.extend(sites[place + 1..].iter().map(pair));
        }
        pairs
    }

    fn keep_apart(&mut self, limit: usize, spacing: &Spacing, least: f64) {
        // A lone site has no pair, and yet no more than the greatest spacing.
        let greatest = [(self.one, spacing.greatest())];
        self.program.constrain(Name::of("limit", &[limit]), greatest, Sense::AtLeast, least);
        for (pair, _) in self.pairs_of_sites(spacing).into_iter().filter(|own| own.1 < least) {
            let name = Name::of("apart", &[self.program.constraints.len()]);
            self.program.constrain(name, pair.map(|site| (site, 1.0)), Sense::AtMost, 1.0);
        }
    }

    /// A variable that is at most the distance between any two sites of the plan.
    fn spacing(&mut self, spacing: &Spacing) -> Vec<Term> {
        let least = self.program.add_variable(Name::of("spacing", &[]), Kind::Amount);
        let greatest = spacing.greatest();
        self.program.constrain(Name::of("widest", &[]), [(least, 1.0)], Sense::AtMost, greatest);
        for ([a, b], distance) in self.pairs_of_sites(spacing) {
            let excuse = greatest - distance;
            let terms = [(least, 1.0), (a, excuse), (b, excuse)];
            let bar = distance + 2.0 * excuse;
            self.program.constrain(Name::of("between", &[a, b]), terms, Sense::AtMost, bar);
        }
        vec![(least, 1.0)]
    }

    fn sum_of_trips(&mut self, weights: impl Iterator<Item = (usize, f64)>) -> Vec<Term> {
        let mut sum = Vec::new();
        for (point, weight) in weights {
            let length = self.trips.length(&mut self.program, point);
            sum.extend(length.into_iter().map(|(variable, own)| (variable, own * weight)));
        }
        sum
    }

    /// A variable that is at least each of the sums.
    fn greatest(&mut self, word: &'static str, sums: Vec<Vec<Term>>) -> Vec<Term> {
        let greatest = self.program.add_variable(Name::of(word, &[self.term - 1]), Kind::Amount);
        for (place, sum) in sums.into_iter().enumerate() {
            let terms = sum.into_iter().chain([(greatest, -1.0)]);
            self.program.constrain(
                Name::of("greatest", &[self.term - 1, place]),
                terms,
                Sense::AtMost,
                0.0,
            );
        }
        vec![(greatest, 1.0)]
    }

    /// The sum of the sites whose distances from the point pass a test.
    fn sites_of(&self, point: usize, is_near: impl Fn(f32) -> bool) -> Vec<Term> {
        let distances = self.instance.distances();
        let is_own = |site: &usize| is_near(distances.between_point_and(point, *site as u32));
        (0..distances.sites()).filter(is_own).map(|site| (site, 1.0)).collect()
    }

    /// The variable for whether the plan has one of these sites.
    fn has_site(&mut self, point: usize, near: &[Term], end: End) -> usize {
        let program = &mut self.program;
        let has = program.add_variable(Name::of("has_site", &[self.term - 1, point]), Kind::Share);
        if end == End::High {
            let terms = near.iter().copied().chain([(has, -1.0)]);
            program.constrain(
                Name::of("cover", &[self.term - 1, point]),
                terms,
                Sense::AtLeast,
                0.0,
            );
            return has;
        }
        for &site in near {
            let name = Name::of("touch", &[program.constraints.len()]);
            program.constrain(name, [site, (has, -1.0)], Sense::AtMost, 0.0);
        }
        has
    }

    fn has_two_sites(&mut self, point: usize, near: &[Term], end: End) -> usize {
        let places = [self.term - 1, point];
        let has = self.program.add_variable(Name::of("has_two", &places), Kind::Binary);
        let (coefficient, sense, bar) = match end {
            End::High => (-2.0, Sense::AtLeast, 0.0),
            End::Low => (-(near.len() as f64), Sense::AtMost, 1.0),
        };
        let terms = near.iter().copied().chain([(has, coefficient)]);
        self.program.constrain(Name::of("cover", &places), terms, sense, bar);
        has
    }
}

/// The points that count toward a longest trip.
fn members(objective: &Objective) -> impl Iterator<Item = usize> {
    let inputs = &objective.inputs;
    (0..inputs.masses.counts.len())
        .filter(|&own| !inputs.is_grouped || inputs.masses.counts[own] > 0.0)
}
