//! The plans that are left as a front is drawn, with what all checks against them share.

use crate::preference::plan_set::PlanSet;
use crate::preference::pool::Pool;

pub struct Layer<const W: usize> {
    pub plans: PlanSet<W>,
    pub undominated: PlanSet<W>,
    /// Those that are undominated once one plan and its equals are taken out.
    singly_dominated: PlanSet<W>,
}

impl<const W: usize> Layer<W> {
    pub fn of<const N: usize>(plans: PlanSet<W>, pool: &Pool<N, W>) -> Self {
        let undominated = pool.undominated(plans);
        let singly_dominated = pool.singly_dominated(plans - undominated, plans);
        Self { plans, undominated, singly_dominated }
    }

    /// All that can be some plan's rivals. Under any function, the best two are among them.
    pub fn all_rivals(&self) -> PlanSet<W> {
        self.undominated | self.singly_dominated
    }

    /// Those that no other plan dominates, `slot` and its equals aside.
    pub fn rivals_of<const N: usize>(&self, slot: usize, pool: &Pool<N, W>) -> PlanSet<W> {
        let equals = pool.equals[slot] & self.plans;
        if equals.is_empty() {
            return self.undominated;
        }
        let freed = self.singly_dominated.filter(|rival| pool.dominators[rival].contains(slot));
        (self.undominated - equals) | freed
    }
}
