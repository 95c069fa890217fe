//! Instances made in memory, for tests.

use ndarray::{Array2, s};

use super::Instance;
use super::arrays::ArrayOptions;
use super::places::Geometry;
use crate::base::random::Random;
use crate::location::objectives::evaluator::Evaluator;
use crate::model::sizes::Sizes;

/// Places scattered over a square of side 100. A third of the seeds put them on a coarse grid,
/// which makes ties; others weigh by population, have fractional populations or open a site.
pub fn scattered(seed: u64, points: usize, sites: usize) -> Instance {
    build(seed, points, sites, |_, _| ())
}

/// The same with 1 to 8 objectives drawn from all, and for some seeds limits or capacities.
pub fn stated(seed: u64, points: usize, sites: usize) -> Instance {
    const NAMES: [&str; 25] = [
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
        "attendance:30",
        "attendance:45@old",
        "share:15",
        "share:0.02",
        "share:40@old",
        "spacing",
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
            "attendance:50>=35%".into(),
            "attendance:50<=55%".into(),
            "share:15>=45%".into(),
            "share:15<=70%".into(),
            "spacing>=20".into(),
            "spacing<=40".into(),
        ];
        options.limit = limits.into_iter().filter(|_| random.chance(0.07)).collect();
        add_rivals(options, sites, random);
    })
}

/// For a problem that names a share, and now and then for another: the last sites. One has no size.
fn add_rivals(options: &mut ArrayOptions, sites: usize, random: &mut Random) {
    let has_share =
        options.objectives.iter().chain(&options.limit).any(|own| own.contains("share"));
    let rivals = if has_share { 1 + random.below(2) } else { usize::from(random.chance(0.1)) };
    options.rivals = (sites - rivals..sites).map(|site| site.to_string()).collect();
    let size = |site: usize| if site == 2 { 0.0 } else { 0.5 + 3.0 * random.unit() };
    options.sizes =
        Some((0..sites).map(size).collect()).filter(|_| has_share && random.chance(0.5));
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
        if options.objectives.iter().any(|names| names.contains("share")) {
            add_rivals(options, sites, &mut Random::new(&[seed, 6]));
        }
    })
}

/// The objectives of everyday problems, and what they may limit.
const EVERYDAY_OBJECTIVES: [&str; 16] = [
    "mean",
    "total,cost:rent",
    "mean@old",
    "within:20",
    "within:25@old,within:12",
    "backup:30",
    "near:15",
    "max",
    "max@old",
    "count",
    "cost:rent",
    "mean,max,within:20,benefit:jobs",
    "attendance:25",
    "attendance:40@old,within:15,cost:rent",
    "spacing",
    "spacing,mean,max",
];
const EVERYDAY_LIMITS: [&str; 11] = [
    "cost:rent<=",
    "cost:rent<=",
    "max<=",
    "max@old<=",
    "mean<=",
    "within:20>=",
    "near:15<=",
    "backup:30>=",
    "benefit:jobs>=",
    "attendance:30>=",
    "spacing>=",
];

/// A problem that is linear, with up to two limits, which some plan of `p` sites meets exactly or just
/// misses. Some have whole costs in a matrix, with pairs that have no route.
pub fn everyday(seed: u64, points: usize, sites: usize, p: usize) -> (Instance, Sizes) {
    let random = &mut Random::new(&[seed, 3]);
    let objectives = EVERYDAY_OBJECTIVES[seed as usize % EVERYDAY_OBJECTIVES.len()];
    let count = random.below(3);
    let limit = |_| EVERYDAY_LIMITS[random.below(EVERYDAY_LIMITS.len())];
    let limited = Vec::from_iter((0..count).map(limit));
    let needs_positions = limited.iter().chain([&objectives]).any(|own| own.contains("spacing"));
    let is_matrix = random.chance(0.3) && !needs_positions;
    let instance_of = |objectives: &str, limit: Vec<String>| {
        let mut options = ArrayOptions::default();
        let plane = scattered_with(seed, points, sites, |own| {
            own.objectives = vec![objectives.into()];
            own.limit = limit;
            options = own.clone();
        });
        if is_matrix { with_roads(&plane, seed, &options) } else { plane }
    };
    let mut limits = Vec::new();
    for limit in limited {
        let bare = instance_of(limit.trim_end_matches(['<', '>', '=']), Vec::new());
        let mut evaluator = Evaluator::new(&bare, bare.criteria());
        let costs =
            (0..4).map(|_| evaluator.score(&bare.random_plan(p - bare.open().len(), random)).costs);
        let best = costs.min_by(|a, b| a[0].total_cmp(&b[0])).unwrap();
        limits.push(format!("{limit}{}", bare.criteria().amounts(&best)[0]));
    }
    let sizes = if random.chance(0.5) { p..=p } else { 1 + random.below(p)..=p + random.below(3) };
    (instance_of(objectives, limits), sizes.into())
}

fn with_roads(plane: &Instance, seed: u64, options: &ArrayOptions) -> Instance {
    let random = &mut Random::new(&[seed, 4]);
    let shape = (plane.demand().count(), plane.sites().count());
    let costs = Array2::from_shape_fn(shape, |(point, site)| {
        let length = f64::from(plane.distances().between_point_and(point, site as u32));
        if random.chance(0.1) { f64::NAN } else { (length * (1.0 + random.unit())).round() }
    });
    let options =
        ArrayOptions { unreachable: Some([500.0, 1e7][random.below(2)]), ..options.clone() };
    Instance::from_costs(costs.view(), (&plane.demand().people[..]).into(), &options).unwrap()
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
