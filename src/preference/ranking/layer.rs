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
        Self { plans, undominated: pool.undominated(plans), singly_dominated: PlanSet::EMPTY }
    }

    /// The two calls below hold for the slots that this has seen. Most that are tried come from outside
    /// the layer, and free no rival.
    pub fn prepare_for<const N: usize>(&mut self, slots: PlanSet<W>, pool: &Pool<N, W>) {
        if pool.with_equals(slots).meets(self.plans) {
            let dominated = self.plans - self.undominated;
            self.singly_dominated = pool.singly_dominated(dominated, self.plans);
        }
    }

    /// All that can be their rivals. Under any function, the best of a slot's others is among them.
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
