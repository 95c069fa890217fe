//! Hidden people: what they value, and how they err.

use nemoloc::Random;
use nemoloc::unstable::{PAPER_USERS, Scale, User};

pub type Costs = [f64; 5];
pub type Value = Box<dyn Fn(&Costs) -> f64 + Sync>;

#[derive(Clone, Copy)]
pub enum Errs {
    Never,
    /// This share of the answers, whatever the question.
    AtRandom(f64),
    /// Each value is seen through Gumbel noise, whose scale is this share of the way from the best
    /// plan's value to that of the front's median.
    OnCloseCalls(f64),
}

/// The name, the errors, and the most questions.
pub const PEOPLE: [(&str, Errs, usize); 13] = [
    ("paper N", Errs::Never, 20),
    ("paper D", Errs::Never, 20),
    ("random sum", Errs::Never, 20),
    ("random maximum", Errs::Never, 20),
    ("product", Errs::Never, 20),
    ("targets", Errs::Never, 20),
    ("near-lexicographic", Errs::Never, 20),
    ("ordered average", Errs::Never, 20),
    ("distance to ideal", Errs::Never, 20),
    ("paper N, 10% wrong", Errs::AtRandom(0.1), 30),
    ("paper D, 10% wrong", Errs::AtRandom(0.1), 30),
    ("paper N, close calls", Errs::OnCloseCalls(0.05), 30),
    ("paper D, close calls", Errs::OnCloseCalls(0.05), 30),
];

impl Errs {
    /// The place of the plan that is picked; `None` if all seem the same.
    pub fn pick(self, values: &[f64], spread: f64, random: &mut Random) -> Option<usize> {
        let seen = |value: &f64| match self {
            Self::OnCloseCalls(share) => {
                value + share * spread * (-(1.0 - random.unit()).ln()).ln()
            }
            _ => *value,
        };
        let seen = Vec::from_iter(values.iter().map(seen));
        let best = (0..seen.len()).min_by(|&a, &b| seen[a].total_cmp(&seen[b]))?;
        let pick = match self {
            Self::AtRandom(rate) if random.chance(rate) => {
                (best + 1 + random.below(seen.len() - 1)) % seen.len()
            }
            _ => best,
        };
        seen.iter().any(|&own| own != seen[0]).then_some(pick)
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
    let scale = if trial.is_multiple_of(2) { all } else { front };
    match kind {
        "random sum" => Box::new(move |costs| dot(scale.normalised(costs))),
        "random maximum" => Box::new(move |costs| {
            all.deviations(costs).iter().zip(weights).map(|(x, w)| x * w).fold(0.0, f64::max)
        }),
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
            let user = User::from_paper(
                PAPER_USERS[trial % 6 + if kind.starts_with("paper D") { 6 } else { 0 }],
            )
            .unwrap();
            Box::new(move |costs| user.value(&all, costs))
        }
    }
}
