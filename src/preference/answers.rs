//! The answers kept so far, and the simplest model that fits them: lines 6 to 12 of Algorithm 1.

use super::model::{Comparison, Model, ValueFunction};

#[derive(Clone, Debug)]
pub struct Preferences<const N: usize> {
    pub model: Model,
    /// Oldest first.
    pub answers: Vec<Comparison<N>>,
    /// A function that agrees with them all. Searches start from its scaling weights.
    pub centre: ValueFunction<N>,
}

/// What an answer changed besides adding a constraint.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ModelUpdate {
    pub switched_to_choquet: bool,
    /// The numbers of the answers that were dropped for good, oldest first.
    pub dropped: Vec<usize>,
    /// Those that were dropped and put back, newest first.
    pub restored: Vec<usize>,
}

pub trait Fitter<const N: usize> {
    /// Looks for a function of the model that agrees with the answers, starting from `near`.
    fn fit(
        &mut self,
        model: Model,
        answers: &[Comparison<N>],
        near: &ValueFunction<N>,
    ) -> Option<ValueFunction<N>>;

    /// Whether to find the longest run of answers that fits by bisection, not one at a time.
    /// Both give the same run, since a part of what fits also fits.
    fn bisects(&self) -> bool;
}

impl<const N: usize> Default for Preferences<N> {
    fn default() -> Self {
        Self { model: Model::Linear, answers: Vec::new(), centre: ValueFunction::even() }
    }
}

impl<const N: usize> Preferences<N> {
    /// Takes an answer. An older one is dropped only if `may_drop` agrees; if those that must
    /// stay contradict the new one, the new one is dropped.
    pub fn learn(
        &mut self,
        answer: Comparison<N>,
        fitter: &mut dyn Fitter<N>,
        may_drop: &mut dyn FnMut(usize) -> bool,
    ) -> ModelUpdate {
        self.answers.push(answer);
        let mut update = ModelUpdate::default();
        let mut fitted = fitter.fit(self.model, &self.answers, &self.centre);
        if fitted.is_none() && self.model == Model::Linear {
            self.model = Model::Choquet;
            update.switched_to_choquet = true;
            // A sum is the same at any scaling weights: take those that put the kinks nearby.
            let sum: [f64; N] = self.centre.slopes();
            self.centre = ValueFunction::from_mix(answer.levelling_weights(), &sum);
            fitted = fitter.fit(self.model, &self.answers, &self.centre);
        }
        match fitted {
            Some(centre) => self.centre = centre,
            None => self.reconcile(fitter, may_drop, &mut update),
        }
        debug_assert!(self.centre.is_capacity());
        update
    }

    fn reconcile(
        &mut self,
        fitter: &mut dyn Fitter<N>,
        may_drop: &mut dyn FnMut(usize) -> bool,
        update: &mut ModelUpdate,
    ) {
        let newest = self.answers[self.answers.len() - 1].number;
        let mut droppable: Vec<usize> = self.answers.iter().map(|answer| answer.number).collect();
        droppable.pop();
        let mut released = Vec::new();
        while let Some((dropped, restored, centre)) = self.propose(&droppable, fitter) {
            let mut is_held = |number: &&usize| {
                let held = !released.contains(*number) && !may_drop(**number);
                released.push(**number);
                held
            };
            let Some(&held) = dropped.iter().find(&mut is_held) else {
                self.answers.retain(|answer| !dropped.contains(&answer.number));
                self.centre = centre;
                update.dropped = dropped;
                update.restored = restored;
                return;
            };
            droppable.retain(|&number| number != held);
        }
        self.answers.pop();
        update.dropped = vec![newest];
    }

    /// Drops the oldest until the rest fit. The last one dropped is then known not to fit, and
    /// stays out; the others go back newest first, up to the first that does not fit.
    fn propose(
        &self,
        droppable: &[usize],
        fitter: &mut dyn Fitter<N>,
    ) -> Option<(Vec<usize>, Vec<usize>, ValueFunction<N>)> {
        let bisects = fitter.bisects();
        let mut centre = self.centre;
        let mut kept = Vec::with_capacity(self.answers.len());
        let mut fits_without = |oldest: usize, culprit: Option<usize>| {
            let is_out =
                |n: usize| droppable[..oldest].binary_search(&n).is_ok() || culprit == Some(n);
            kept.clear();
            kept.extend(self.answers.iter().filter(|answer| !is_out(answer.number)));
            fitter.fit(self.model, &kept, &centre).map(|fitted| centre = fitted).is_some()
        };
        let removed = 1 + first_true(droppable.len(), bisects, |more| fits_without(more + 1, None));
        let culprit = *droppable.get(removed - 1)?;
        let older = removed - 1;
        let back = if bisects && older > 0 && fits_without(0, Some(culprit)) {
            older
        } else {
            first_true(older, bisects, |back| !fits_without(older - back - 1, Some(culprit)))
        };
        let dropped = [&droppable[..older - back], &[culprit]].concat();
        Some((dropped, droppable[older - back..older].iter().rev().copied().collect(), centre))
    }
}

/// The first of `0..count` that passes, or `count`; all after it must pass too.
fn first_true(count: usize, bisect: bool, mut passes: impl FnMut(usize) -> bool) -> usize {
    let mut low = 0;
    let mut high = count;
    while low < high {
        let probe = if bisect { (low + high) / 2 } else { low };
        if passes(probe) { high = probe } else { low = probe + 1 }
    }
    low
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;

    /// Answers fit unless they hold both of a listed pair.
    struct Clashes(Vec<[usize; 2]>, bool);

    impl Fitter<2> for Clashes {
        fn fit(
            &mut self,
            _: Model,
            answers: &[Comparison<2>],
            near: &ValueFunction<2>,
        ) -> Option<ValueFunction<2>> {
            let holds = |number: &usize| answers.iter().any(|answer| answer.number == *number);
            (!self.0.iter().any(|clash| clash.iter().all(holds))).then_some(*near)
        }

        fn bisects(&self) -> bool {
            self.1
        }
    }

    fn updates(count: usize, mut clashes: Clashes, held: &[usize]) -> Vec<ModelUpdate> {
        let mut preferences = Preferences::default();
        let answer =
            |number| Comparison { number, better: [1.0, 2.0], worse: [2.0, 1.0], tie: false };
        (1..=count)
            .map(|n| preferences.learn(answer(n), &mut clashes, &mut |n| !held.contains(&n)))
            .collect()
    }

    #[test]
    fn the_oldest_go_and_the_newest_of_them_come_back_until_one_does_not_fit() {
        let last = updates(8, Clashes(vec![[2, 8], [6, 8]], false), &[]).pop().unwrap();
        assert_eq!(
            last,
            ModelUpdate {
                switched_to_choquet: true,
                dropped: vec![1, 2, 6],
                restored: vec![5, 4, 3]
            }
        );
    }

    #[test]
    fn an_answer_that_the_person_holds_to_stays() {
        assert_eq!(updates(8, Clashes(vec![[2, 8], [6, 8]], true), &[1])[7].dropped, [2, 6]);
        assert_eq!(updates(3, Clashes(vec![[2, 3]], true), &[2])[2].dropped, [3]);
    }

    #[test]
    fn bisection_equals_one_at_a_time() {
        for seed in 0..100 {
            let mut random = Random::new(&[seed]);
            let pairs = (0..15).map(|_| [1 + random.below(30), 1 + random.below(30)]);
            let clashes: Vec<_> = pairs.filter(|[a, b]| a != b).collect();
            let held = [1 + random.below(30)];
            let [plain, fast] =
                [false, true].map(|bisects| updates(30, Clashes(clashes.clone(), bisects), &held));
            assert_eq!(plain, fast);
        }
    }
}
