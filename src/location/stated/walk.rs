//! Iterated local search: shake the plan, descend, and keep what is no worse.

use rayon::prelude::*;

use super::descent::{Descent, Moves, Rank, Ranking, Standing};
use super::space::SearchSpace;
use super::{Allowance, Value};
use crate::base::lanes::lane;
use crate::base::progress::Deadline;
use crate::base::random::Random;
use crate::location::instance::criteria::catalogue::MAX;
use crate::location::instance::criteria::inputs::Inputs;
use crate::location::instance::criteria::reach::Reads;
use crate::location::objectives::assessor::Score;
use crate::location::search::centre;
use crate::model::End;
use crate::model::front::Point;

/// The most sites that one shake swaps, and the chance that each goes to a neighbour.
const LARGEST_SHAKE: usize = 4;
const LOCAL_MOVE: f64 = 0.5;
/// The chance that a shake adds or drops a site, where the sizes allow it.
const RESIZING: f64 = 0.5;
/// A walk starts afresh after this many trials without a gain, and as many more for each site.
const PATIENCE: usize = 30;
const PATIENCE_PER_SITE: usize = 10;
/// Where the longest trip matters, the chance that a trial first covers everyone within less; the
/// steps of that search for each site; and the effort of one, for each demand point.
const COVERING: f64 = 0.7;
const COVER_STEPS_PER_SITE: usize = 20;
const COVER_STEP_EFFORT: f64 = 10.0;
/// Before it, the chance of another size, and that this is a smaller one.
const COVERING_ODDS: (f64, f64) = (0.75, 0.9);
/// Of the allowance, the last part is kept for trying the moves that shortlists pass over.
const WALK_SHARE: f64 = 0.93;

/// The best plan that the allowance's walks find; it may be outside the limits. They stop at a plan
/// within them whose value is `floor`.
pub fn minimise(
    space: &SearchSpace,
    value: Value,
    start: &[u32],
    floor: f64,
    allowance: Allowance,
) -> Standing {
    let ranking = by_value(space, value);
    let walk = |index: usize| {
        let (random, own) =
            (Random::new(&[allowance.seed, index as u64]), allowance.share(WALK_SHARE));
        let descent = Descent::new(space, &ranking, start, random, (own.effort, own.deadline));
        let best = Walk { space, descent }.run(floor);
        if best.reaches(floor) {
            return best;
        }
        polish(
            space,
            &ranking,
            &best.plan,
            (allowance.effort * (1.0 - WALK_SHARE), allowance.deadline),
        )
    };
    let found: Vec<Standing> =
        (0..allowance.walks).into_par_iter().with_max_len(1).map(walk).collect();
    found
        .into_iter()
        .reduce(|best, other| if other.rank < best.rank { other } else { best })
        .expect("there is a walk")
}

/// The plans within the limits that one walk of this much effort meets.
pub fn wander(
    space: &SearchSpace,
    value: Value,
    start: &[u32],
    random: Random,
    allowed: (f64, Deadline),
) -> Vec<Point> {
    let ranking = by_value(space, value);
    let mut walk = Walk { space, descent: Descent::new(space, &ranking, start, random, allowed) };
    walk.descent.met = Some(Vec::new());
    walk.run(f64::NEG_INFINITY);
    walk.descent.met.unwrap_or_default()
}

/// Descends until no move at all gains.
pub fn polish(
    space: &SearchSpace,
    ranking: Ranking,
    start: &[u32],
    allowed: (f64, Deadline),
) -> Standing {
    let mut descent = Descent::new(space, ranking, start, Random::new(&[]), allowed);
    descent.descend(Moves::Thorough);
    descent.at
}

fn by_value<'a>(space: &SearchSpace, value: Value<'a>) -> impl Fn(&Score) -> Rank + Sync + use<'a> {
    let minds_distances =
        space.criteria.objectives().iter().any(|own| own.term.definition.reads != Reads::Sites);
    move |score| {
        let is_led = minds_distances || score.violation > 0.0;
        [score.violation, value(&score.costs), if is_led { score.spread } else { 0.0 }]
    }
}

/// A plan of any of the sizes, whatever the limits.
pub fn random_plan(space: &SearchSpace, random: &mut Random) -> Vec<u32> {
    let (fewest, most) = space.choices.clone().into_inner();
    space.instance.random_plan(fewest + random.below(most - fewest + 1), random)
}

struct Walk<'a> {
    space: &'a SearchSpace,
    descent: Descent<'a>,
}

impl<'a> Walk<'a> {
    fn run(&mut self, floor: f64) -> Standing {
        let has_others = self.space.plan_count() > 1.0;
        self.descent.floor = floor;
        self.descent.descend(Moves::All);
        let (mut best, mut held, mut stale) = (self.descent.at.clone(), self.descent.at.clone(), 0);
        while !best.reaches(floor) && !self.descent.is_spent() && has_others {
            let is_restart = stale > PATIENCE + PATIENCE_PER_SITE * held.plan.len();
            let plan =
                if is_restart { self.fresh_plan(best.plan.len()) } else { self.shaken(&held) };
            let is_resized = plan.len() != held.plan.len();
            self.descent.jump_to(plan);
            self.descent.note();
            // The first move would otherwise undo the change of size.
            if is_resized {
                self.descent.descend(Moves::Swaps);
            }
            self.descent.descend(Moves::All);
            let tried = &self.descent.at;
            stale = if is_restart || tried.rank < held.rank { 0 } else { stale + 1 };
            if is_restart || tried.rank[..2] <= held.rank[..2] {
                held.clone_from(tried);
            }
            if tried.rank < best.rank {
                best.clone_from(tried);
            }
        }
        best
    }

    /// A random plan of about this size.
    fn fresh_plan(&mut self, size: usize) -> Vec<u32> {
        let (random, (fewest, most)) =
            (&mut self.descent.random, self.space.choices.clone().into_inner());
        let size = (size / 2 + random.below(size + 2)).clamp(fewest, most);
        self.space.instance.random_plan(size, random)
    }

    fn shaken(&mut self, held: &Standing) -> Vec<u32> {
        let (instance, (fewest, most)) =
            (&self.space.instance, self.space.choices.clone().into_inner());
        let to_beat = self.trip_to_beat(held);
        let (mut plan, random) = (held.plan.clone(), &mut self.descent.random);
        // What a covering can show is mostly that fewer sites will do.
        let (resizing, dropping) = if to_beat.is_some() { COVERING_ODDS } else { (RESIZING, 0.5) };
        let is_resized = fewest < most && random.chance(resizing);
        if is_resized && (plan.len() == most || plan.len() > fewest && random.chance(dropping)) {
            plan.swap_remove(random.below(plan.len()));
        } else if is_resized {
            plan.push(instance.random_site_outside(&plan, random));
        }
        if plan.is_empty() || plan.len() == instance.free().len() {
            return plan;
        }
        let swaps = random.below(LARGEST_SHAKE.min(plan.len())) + usize::from(!is_resized);
        for _ in 0..swaps {
            let random = &mut self.descent.random;
            let (place, pick) = (random.below(plan.len()), random.unit());
            let (anywhere, is_local) =
                (instance.random_site_outside(&plan, random), random.chance(LOCAL_MOVE));
            let around = self.descent.neighbours_of(plan[place]);
            let nearby = around[(pick * around.len() as f64) as usize];
            plan[place] = if is_local && !plan.contains(&nearby) { nearby } else { anywhere };
        }
        if let Some((inputs, record)) = to_beat {
            self.cover(&mut plan, inputs, record);
        }
        plan
    }

    /// Now and then, a distance that all trips should be below, and whose trips they are: those of
    /// a limit, or of the only objective.
    fn trip_to_beat(&mut self, held: &Standing) -> Option<(&'a Inputs, f32)> {
        let criteria = &*self.space.criteria;
        let limit = criteria.limits.iter().find(|limit| limit.condition.farthest_trip().is_some());
        let found = match criteria.objectives() {
            [only]
                if *only.term.definition == MAX
                    && only.better == End::Low
                    && held.is_admitted() =>
            {
                (&only.inputs, held.score.costs[0] as f32)
            }
            _ => limit
                .map(|limit| (&criteria.terms[limit.term].inputs, (limit.bar as f32).next_up()))?,
        };
        self.descent.random.chance(COVERING).then_some(found)
    }

    fn cover(&mut self, plan: &mut [u32], inputs: &Inputs, record: f32) {
        let instance = &self.space.instance;
        let counts = |point: usize| {
            let is_served = |&site: &u32| instance.distances().to_site(site)[point] < record;
            (!inputs.is_grouped || lane(&inputs.masses.rough_people, point) > 0.0)
                && !instance.open().iter().any(is_served)
        };
        let step_effort = COVER_STEP_EFFORT * instance.demand().count() as f64;
        let (effort, deadline) = self.descent.left();
        let most_steps = (COVER_STEPS_PER_SITE * plan.len()).min((effort / step_effort) as usize);
        let steps = centre::cover(
            instance,
            plan,
            (record, &counts),
            (most_steps, deadline),
            &mut self.descent.random,
        );
        self.descent.assessor.effort += step_effort * (1 + steps) as f64;
    }
}
