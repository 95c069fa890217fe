//! Hidden people: what they value, and how they err.

use nemoloc::Random;
use nemoloc::unstable::{NoiseShape, PAPER_USERS, Scale, User};

pub type Costs = [f64; 5];
pub type Value = Box<dyn Fn(&Costs) -> f64 + Sync>;

#[derive(Clone, Copy)]
pub enum Errs {
    Never,
    /// This share of the answers, whatever the question.
    AtRandom(f64),
    /// Each value is seen through noise, whose size is this share of the way from the best plan's value to
    /// that of the candidates' median.
    OnCloseCalls(NoiseShape, f64),
    /// Normal noise too, and "same" if all seem within twice its size.
    Undecided(f64),
}

/// The kinds of function. The first four are sums and maxima in turn.
pub const SHAPES: [&str; 10] = [
    "random sum",
    "random maximum",
    "paper N",
    "paper D",
    "maximum of deviations",
    "product",
    "targets",
    "near-lexicographic",
    "ordered average",
    "distance to ideal",
];

pub const MANNERS: [(&str, Errs); 9] = [
    ("exact", Errs::Never),
    ("normal, 1%", Errs::OnCloseCalls(NoiseShape::Normal, 0.01)),
    ("normal, 3%", Errs::OnCloseCalls(NoiseShape::Normal, 0.03)),
    ("normal, 10%", Errs::OnCloseCalls(NoiseShape::Normal, 0.1)),
    ("Gumbel, 3%", Errs::OnCloseCalls(NoiseShape::Gumbel, 0.03)),
    ("Gumbel, 10%", Errs::OnCloseCalls(NoiseShape::Gumbel, 0.1)),
    ("slips, 3%", Errs::AtRandom(0.03)),
    ("slips, 10%", Errs::AtRandom(0.1)),
    ("says same, 3%", Errs::Undecided(0.03)),
];

impl Errs {
    /// The place of the plan that is picked; `None` if all seem the same.
    pub fn pick(self, values: &[f64], way: f64, random: &mut Random) -> Option<usize> {
        let seen = |value: &f64| match self {
            Self::OnCloseCalls(shape, share) => value + share * way * shape.draw(random),
            Self::Undecided(share) => value + share * way * NoiseShape::Normal.draw(random),
            Self::Never | Self::AtRandom(_) => *value,
        };
        let seen = Vec::from_iter(values.iter().map(seen));
        let best = (0..seen.len()).min_by(|&a, &b| seen[a].total_cmp(&seen[b]))?;
        let pick = match self {
            Self::AtRandom(rate) if random.chance(rate) => {
                (best + 1 + random.below(seen.len() - 1)) % seen.len()
            }
            _ => best,
        };
        let unnoticed = if let Self::Undecided(share) = self { 2.0 * share * way } else { 0.0 };
        seen.iter().any(|&own| own > seen[best] + unnoticed).then_some(pick)
    }
}

/// `all` spans every plan, and `front` the Pareto front.
pub fn person(
    kind: &str,
    trial: usize,
    all: Scale<5>,
    front: Scale<5>,
    random: &mut Random,
) -> Value {
    let weights = [(); 5].map(|()| -(1.0 - random.unit()).ln());
    let dot = move |levels: Costs| levels.iter().zip(weights).map(|(x, w)| x * w).sum::<f64>();
    let greatest =
        move |levels: Costs| levels.iter().zip(weights).map(|(x, w)| x * w).fold(0.0, f64::max);
    let scale = if trial.is_multiple_of(2) { all } else { front };
    match kind {
        "random sum" => Box::new(move |costs| dot(scale.normalised(costs))),
        "random maximum" => Box::new(move |costs| greatest(front.normalised(costs))),
        "maximum of deviations" => Box::new(move |costs| greatest(all.deviations(costs))),
        "product" if trial.is_multiple_of(2) => {
            Box::new(move |costs| dot(costs.map(|c| c.signum() * c.abs().ln())))
        }
        "product" => Box::new(move |costs| dot(front.normalised(costs).map(|x| -(1.05 - x).ln()))),
        "targets" => {
            let targets = [(); 5].map(|()| 0.1 + 0.4 * random.unit());
            let penalty = [
                |x: f64| 20.0 * x * x,
                |x: f64| 5.0 * x,
                |x: f64| if x > 0.0 { 0.3 + x } else { 0.0 },
            ][trial % 3];
            Box::new(move |costs| {
                let levels = front.normalised(costs);
                dot(std::array::from_fn(|k| {
                    0.2 * levels[k] + penalty((levels[k] - targets[k]).max(0.0))
                }))
            })
        }
        "near-lexicographic" => {
            let mut ranks = [0, 1, 2, 3, 4];
            random.shuffle(&mut ranks);
            // Half of them see no difference within a twentieth of the first objective's range.
            let in_steps = trial % 4 == 3;
            Box::new(move |costs| {
                let term = |(x, rank): (f64, i32)| {
                    if in_steps && rank == 0 { (x * 20.0).floor() } else { x * 0.1f64.powi(rank) }
                };
                scale.normalised(costs).into_iter().zip(ranks).map(term).sum()
            })
        }
        "ordered average" => Box::new(move |costs| {
            let mut levels = scale.normalised(costs);
            levels.sort_by(f64::total_cmp);
            levels.iter().zip([1.0, 2.0, 3.0, 4.0, 5.0]).map(|(x, w)| x * (w + weights[0])).sum()
        }),
        "distance to ideal" => {
            Box::new(move |costs| dot(scale.normalised(costs).map(|x| x.powi(3))))
        }
        _ => {
            let user =
                User::from_paper(PAPER_USERS[trial % 6 + if kind == "paper D" { 6 } else { 0 }])
                    .unwrap();
            Box::new(move |costs| user.value(&all, costs))
        }
    }
}
