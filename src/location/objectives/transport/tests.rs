//! The solver against trying every assignment, and warm starts against cold ones.

use ndarray::{Array1, Array2};

use super::Transport;
use crate::base::random::Random;
use crate::location::instance::Instance;
use crate::location::instance::arrays::ArrayOptions;
use crate::location::instance::criteria::trips::Assignment;

/// Whole costs below `levels`, so that few levels make many ties. Any `size` sites have room.
pub fn crowded(
    random: &mut Random,
    [points, sites, size]: [usize; 3],
    levels: usize,
    most_people: usize,
) -> Instance {
    let costs = Array2::from_shape_fn((points, sites), |_| 1.0 + random.below(levels) as f64);
    let people = Array1::from_shape_fn(points, |_| random.below(most_people + 1) as f64);
    let (even, leeway) = ((people.sum() / size as f64).ceil(), [0.0, 0.3, 2.0][random.below(3)]);
    let capacities = (0..sites).map(|_| (even * (1.0 + leeway * random.unit())).floor()).collect();
    let options = ArrayOptions {
        objectives: vec!["max".into()],
        capacities: Some(capacities),
        ..Default::default()
    };
    Instance::from_costs(costs.view(), people.view(), &options).unwrap()
}

pub fn total(instance: &Instance, assignment: &Assignment) -> f64 {
    let everyone = &instance.criteria().terms[0].inputs;
    assignment.people(everyone).map(|(length, people)| length * people).sum()
}

/// The people of each point at each site.
fn table(instance: &Instance, assignment: &Assignment) -> Vec<i64> {
    let (people, sites) = (&instance.demand().people, assignment.sites.len());
    let mut table = vec![0; people.len() * sites];
    for trip in &assignment.trips {
        let point = trip.point as usize;
        table[point * sites + trip.facility as usize] = trip.part_of(people[point]) as i64;
    }
    table
}

/// Tries every site for every person. Of the cheapest tables, the greatest is that of the rule.
fn by_trying_all(instance: &Instance, sites: &[u32]) -> Vec<i64> {
    let (people, capacities) =
        (&instance.demand().people, instance.sites().capacities.as_ref().unwrap());
    let homes =
        Vec::from_iter((0..people.len()).flat_map(|point| vec![point; people[point] as usize]));
    let tried = (0..sites.len().pow(homes.len() as u32)).filter_map(|mut choices| {
        let (mut table, mut loads, mut cost) =
            (vec![0; people.len() * sites.len()], vec![0.0; sites.len()], 0);
        for &point in &homes {
            let facility = choices % sites.len();
            choices /= sites.len();
            table[point * sites.len() + facility] += 1;
            loads[facility] += 1.0;
            cost += instance.distances().to_site(sites[facility])[point] as i64;
        }
        let fits = loads.iter().zip(sites).all(|(load, &site)| *load <= capacities[site as usize]);
        fits.then_some((-cost, table))
    });
    tried.max().unwrap().1
}

#[test]
fn it_finds_the_cheapest_assignment_that_the_rule_for_ties_picks() {
    for seed in 0..400 {
        let random = &mut Random::new(&[seed]);
        let size = 2 + seed as usize % 2;
        let instance = crowded(random, [4, 5, size], 2 + seed as usize % 5, 2);
        let (capacities, mut transport) =
            (instance.criteria().capacities.as_ref().unwrap(), Transport::default());
        for _ in 0..3 {
            let plan = instance.random_plan(size, random);
            assert!(transport.solve(instance.distances(), capacities, &plan, None, &mut |_| true));
            assert_eq!(
                table(&instance, &transport.assignment),
                by_trying_all(&instance, &plan),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn a_warm_start_changes_nothing_and_its_bounds_hold() {
    for seed in 0..40 {
        let random = &mut Random::new(&[seed]);
        let (points, size) = (if seed % 10 == 0 { 1100 } else { 60 }, 2 + random.below(8));
        let instance = crowded(random, [points, 14, size], [3, 20, 100_000][seed as usize % 3], 50);
        let (capacities, mut warm) =
            (instance.criteria().capacities.as_ref().unwrap(), Transport::default());
        let mut plan = instance.random_plan(size + random.below(3), random);
        for _ in 0..8 {
            for _ in 0..=random.below(2) {
                let place = random.below(plan.len());
                plan[place] = instance.random_site_outside(&plan, random);
            }
            let cold = instance.assignment(&plan);
            let least = total(&instance, &cold);
            assert!(
                warm.solve(instance.distances(), capacities, &plan, None, &mut |bound| bound
                    <= least)
            );
            assert_eq!(warm.assignment, cold, "seed {seed}");
        }
    }
}

#[test]
fn a_vast_cost_for_no_route_leaves_the_others_their_digits() {
    let costs = ndarray::array![[0.001, 0.002], [0.001, 0.004], [f64::NAN, 0.003]];
    let options = ArrayOptions {
        objectives: vec!["total".into()],
        capacities: Some(vec![1.0, 2.0]),
        unreachable: Some(1e15),
        ..Default::default()
    };
    let instance = Instance::from_costs(costs.view(), Array1::ones(3).view(), &options).unwrap();
    assert_eq!(table(&instance, &instance.assignment(&[0, 1])), [0, 1, 1, 0, 0, 1]);
}
