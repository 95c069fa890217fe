//! The transport solver against HiGHS.

use highs::{HighsModelStatus, RowProblem, Sense};

use super::Transport;
use super::tests::{crowded, total};
use crate::base::random::Random;
use crate::location::instance::Instance;

fn least_total(instance: &Instance, sites: &[u32]) -> f64 {
    let (people, mut problem) = (&instance.demand().people, RowProblem::default());
    let mut flows_to = |&site: &u32| {
        let lengths = instance.distances().in_file_order(site);
        Vec::from_iter(lengths.map(|length| problem.add_column(length.into(), 0.0..)))
    };
    let flows = Vec::from_iter(sites.iter().map(&mut flows_to));
    for (point, &count) in people.iter().enumerate() {
        problem.add_row(count..=count, flows.iter().map(|to_site| (to_site[point], 1.0)));
    }
    for (to_site, &site) in flows.iter().zip(sites) {
        let capacity = instance.sites().capacities.as_ref().unwrap()[site as usize];
        problem.add_row(..=capacity, to_site.iter().map(|&flow| (flow, 1.0)));
    }
    let solved = problem.optimise(Sense::Minimise).solve();
    assert_eq!(solved.status(), HighsModelStatus::Optimal);
    solved.objective_value()
}

#[test]
fn warm_assignments_are_within_the_capacities_and_as_short_as_those_of_highs() {
    for seed in 0..60 {
        let random = &mut Random::new(&[seed]);
        let (points, size) =
            (if seed % 20 == 0 { 1100 } else { 10 + random.below(150) }, 2 + random.below(12));
        let instance =
            crowded(random, [points, 18, size], [4, 50, 1_000_000][seed as usize % 3], 900);
        let (capacities, mut transport) =
            (instance.criteria().capacities.as_ref().unwrap(), Transport::default());
        let mut plan = instance.random_plan(size + random.below(3), random);
        for _ in 0..5 {
            plan[0] = instance.random_site_outside(&plan, random);
            plan.sort_unstable();
            assert!(transport.solve(instance.distances(), capacities, &plan, None, &mut |_| true));
            let loads = instance.loads(&transport.assignment);
            assert!(
                loads
                    .iter()
                    .zip(&plan)
                    .all(|(load, &site)| *load <= capacities.stated[site as usize])
            );
            assert_eq!(loads.iter().sum::<f64>(), instance.masses().total_people);
            let (ours, theirs) =
                (total(&instance, &transport.assignment), least_total(&instance, &plan));
            assert!((ours - theirs).abs() <= 1e-9 * theirs, "seed {seed}: {ours} against {theirs}");
        }
    }
}
