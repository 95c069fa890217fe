//! One hidden person's decision, and how good it was.

use nemoloc::unstable::{
    Candidates, Deadline, Guided, ParetoSet, Scale, SearchSpace, SiteSearch, Unwatched, best_known,
    candidates, exact, improve, resized,
};
use nemoloc::{DecisionSettings, Instance, Random};

use crate::people::{Errs, person};

/// An instance at one p, with what its people are measured against.
pub struct Case {
    pub name: String,
    space: SearchSpace,
    known: ParetoSet,
    candidates: Candidates,
    front: Scale<5>,
}

pub struct Outcome {
    pub questions: usize,
    pub confidence: f64,
    pub expected_loss: f64,
    /// How far the plan's value is from the best: as a share of the way to the candidates' median, and as
    /// a share of that value.
    pub loss: f64,
    pub gap: f64,
}

impl Outcome {
    pub fn is_best(&self) -> bool {
        self.loss <= 1e-7
    }
}

impl Case {
    pub fn new(name: &str, instance: &Instance, p: usize, is_large: bool) -> Self {
        let space = SearchSpace::new(instance, p.into()).unwrap();
        let known = match is_large {
            true => best_known(&space, &Unwatched, &|| ()).unwrap().pareto_set(),
            false => exact(&space, &Unwatched).unwrap(),
        };
        let candidates = candidates(&space, (!is_large).then_some(&known), &Unwatched).unwrap();
        let mut front = Scale::EMPTY;
        for point in candidates.points.iter().chain(&known.front) {
            front.include(&resized(&point.costs));
        }
        Self { name: format!("{name}, p = {p}"), space, known, candidates, front }
    }

    /// As `decide` goes. The person is the one of this `number` and `shape` under this `seed`.
    pub fn decide(
        &self,
        shape: &str,
        number: usize,
        errs: Errs,
        show: usize,
        seed: u64,
    ) -> Outcome {
        let Self { space, known, candidates, .. } = self;
        let name = crc32fast::hash(shape.as_bytes()).into();
        let key = |purpose| Random::new(&[seed, space.most() as u64, name, number as u64, purpose]);
        let hidden = person(shape, number, known.scale.resized(), self.front, &mut key(0));
        let value = |costs: &[f64; 10]| hidden(&resized(costs));
        let mut values = Vec::from_iter(candidates.points.iter().map(|point| value(&point.costs)));
        values.sort_by(f64::total_cmp);
        let median = values[values.len() / 2];

        let mut guided = Guided::new(candidates.clone(), key(2), false);
        let mut noise = key(1);
        let mut questions = 0;
        while questions < DecisionSettings::default().questions
            && let Some(shown) = guided.question_of(show)
        {
            let costs = Vec::from_iter(shown.into_iter().map(|point| point.costs));
            let own = Vec::from_iter(costs.iter().map(value));
            let pick = errs.pick(&own, median - values[0], &mut noise);
            let found = (!candidates.is_exact).then(|| {
                guided.search_ahead(&mut SiteSearch::while_thinking(space, Deadline::NONE))
            });
            guided.record_pick(&costs, pick, found, Some(&mut SiteSearch::new(space)));
            questions += 1;
        }

        // The best known is what long searches with the true function find, from our best plan too.
        let found = ParetoSet { front: guided.candidates().points.clone(), ..*known };
        let (mut best, start) = found.optimum(value);
        if !candidates.is_exact {
            for start in [start, known.optimum(value).1] {
                best = best.min(value(&improve(space, &start.plan, &value, &Unwatched).costs));
            }
        }
        let advised = guided.verdict().best;
        let shortfall = value(&advised.point.costs) - best;
        let share_of = |whole: f64| if shortfall > 0.0 { shortfall / whole } else { 0.0 };
        Outcome {
            questions,
            confidence: advised.chance,
            expected_loss: advised.expected_loss,
            loss: share_of(median - best),
            gap: share_of(best.abs()),
        }
    }
}
