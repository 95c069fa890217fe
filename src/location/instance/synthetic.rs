//! Instances made in memory, for tests.

use ndarray::{Array2, s};

use super::Instance;
use super::arrays::ArrayOptions;
use super::places::Geometry;
use crate::base::random::Random;

/// Places scattered over a square of side 100. A third of the seeds put them on a coarse grid,
/// which makes ties; others weigh by population, have fractional populations or open a site.
pub fn scattered(seed: u64, points: usize, sites: usize) -> Instance {
    build(seed, points, sites, |_, _| ())
}

/// The same with 1 to 8 objectives drawn from all, and for some seeds limits or capacities.
pub fn stated(seed: u64, points: usize, sites: usize) -> Instance {
    const NAMES: [&str; 19] = [
        "mean",
        "max",
        "variance",
        "total",
        "within:20",
        "within:33.3",
        "backup:40",
        "near:15",
        "load",
        "count",
        "cost:rent",
        "benefit:jobs",
        "mean@old",
        "max@old",
        "variance@old",
        "total@old",
        "within:20@old",
        "backup:50@old",
        "load@old",
    ];
    build(seed, points, sites, |options, people| {
        let random = &mut Random::new(&[seed, 1]);
        let capacities = add_columns(options, [points, sites], people, random);
        options.capacities = random.chance(0.35).then_some(capacities);
        let mut names = NAMES;
        random.shuffle(&mut names);
        options.objectives = names[..1 + random.below(8)].iter().map(|&name| name.into()).collect();
        let limits = [
            "cost:rent<=35.5".into(),
            "max<=60".into(),
            "max@old<=55".into(),
            "mean>=22".into(),
            "max>=45".into(),
            "benefit:jobs>=9".into(),
            "variance<=260".into(),
            "count>=3".into(),
            format!("load<={}", people * 0.5),
            format!("backup:45>={}", people * 0.3),
            format!("within:20<={}", people * 0.45),
        ];
        options.limit = limits.into_iter().filter(|_| random.chance(0.1)).collect();
    })
}

/// With the columns `old`, `rent` and `jobs`, for the problem that `state` writes into its options.
pub fn scattered_with(
    seed: u64,
    points: usize,
    sites: usize,
    state: impl FnOnce(&mut ArrayOptions),
) -> Instance {
    build(seed, points, sites, |options, people| {
        add_columns(options, [points, sites], people, &mut Random::new(&[seed, 1]));
        state(options);
    })
}

/// Returns capacities that would bind.
fn add_columns(
    options: &mut ArrayOptions,
    [points, sites]: [usize; 2],
    people: f64,
    random: &mut Random,
) -> Vec<f64> {
    let mut column = |count, number: &dyn Fn(usize, f64) -> f64| {
        Vec::from_iter((0..count).map(|index| number(index, random.unit())))
    };
    let old = column(points, &|point, unit| {
        if point % 3 == 2 { 0.0 } else { (1.0 + unit * 90.0).round() }
    });
    let rent = column(sites, &|_, unit| (unit * 200.0).round() / 10.0);
    let jobs = column(sites, &|_, unit| unit * 7.0);
    options.demand_columns.insert("old".into(), old);
    options.site_columns.extend([("rent".into(), rent), ("jobs".into(), jobs)]);
    column(sites, &|_, unit| (people * (0.25 + 0.5 * unit)).ceil())
}

/// `adjust` also gets the number of people.
fn build(
    seed: u64,
    points: usize,
    sites: usize,
    adjust: impl FnOnce(&mut ArrayOptions, f64),
) -> Instance {
    let mut random = Random::new(&[seed]);
    let step = if seed.is_multiple_of(3) { 20.0 } else { 0.001 };
    let people_unit = if seed % 5 == 1 { 0.37 } else { 1.0 };
    let places = Array2::from_shape_fn((points + sites, 3), |(_, column)| match column {
        0 | 1 => (random.unit() * 100.0 / step).round() * step,
        _ => (1 + random.below(9000)) as f64 * people_unit,
    });
    let mut options = ArrayOptions {
        weighted: seed % 4 == 2,
        open: Vec::from_iter((seed % 7 == 4).then(|| "1".into())),
        ..ArrayOptions::new([20.0, 40.0])
    };
    let demand = places.slice(s![..points, ..2]);
    let sites = places.slice(s![points.., ..2]);
    let people = places.slice(s![..points, 2]);
    adjust(&mut options, people.sum());
    Instance::from_coordinates(demand, sites, Geometry::Plane, people, &options).unwrap()
}
