//! The problems as the paper writes them: Möbius variables and monotonicity constraints,
//! one HiGHS object for all LPs, each warm-started from the last basis, and argmin's Nelder-Mead.

use std::cell::{Cell, RefCell};
use std::time::Instant;

use argmin::core::{CostFunction, Executor};
use argmin::solver::neldermead::NelderMead;
use highs::{ColProblem, HighsModelStatus};
use highs_sys::HighsInt;

use super::linear_program::LinearProgram;
use super::nelder_mead::{PLAIN_EVALUATIONS, PLAIN_STEP, first_simplex};
use super::problem::{CompatibilityProblem, Oracle};
use crate::preference::COMPATIBLE;
use crate::preference::model::{
    Comparison, LogWeights, Model, ValueFunction, for_each_pair, scaling_weights,
};
use crate::preference::tally::{Tally, since};

/// The tightest that HiGHS takes.
const FEASIBILITY_TOLERANCE: f64 = 1e-10;
/// ε of an LP whose ties no capacity satisfies.
const INFEASIBLE: f64 = -1e3;

#[derive(Default)]
pub struct Reference {
    /// Away while it solves, and lost if that fails.
    highs: Option<Highs>,
    /// The statuses of the columns and rows after the last solve.
    basis: [Vec<HighsInt>; 2],
    tally: Tally,
}

struct Highs(highs::Model);

// SAFETY: HiGHS keeps no pointer to a thread's own data in the object, when it runs on one thread.
unsafe impl Send for Highs {}

impl Highs {
    /// The options come before any LP, since small entries are dropped as it is passed.
    fn new() -> Self {
        let mut model = highs::Model::new(ColProblem::default());
        model.set_option("threads", 1);
        model.set_option("presolve", "off");
        model.set_option("primal_feasibility_tolerance", FEASIBILITY_TOLERANCE);
        model.set_option("dual_feasibility_tolerance", FEASIBILITY_TOLERANCE);
        model.set_option("small_matrix_value", 1e-12);
        Self(model)
    }
}

/// The sets that carry a Möbius mass: `(i, i)` for one objective, `(i, j)` for a pair.
fn mass_sets<const N: usize>(model: Model) -> Vec<(usize, usize)> {
    let mut sets: Vec<_> = (0..N).map(|i| (i, i)).collect();
    if model == Model::Choquet {
        for_each_pair::<N>(|i, j| sets.push((i, j)));
    }
    sets
}

/// The columns are the masses, and then ε.
fn formulate<const N: usize>(
    problem: &CompatibilityProblem<N>,
    weights: &[f64; N],
) -> LinearProgram {
    let sets = mass_sets::<N>(problem.model);
    let infinity = f64::INFINITY;
    let mut lp = LinearProgram::default();
    for &(i, j) in &sets {
        lp.add_column(0.0, [if i == j { 0.0 } else { -infinity }, infinity]);
    }
    lp.add_column(1.0, [-infinity, 1.0]);
    lp.add_row([1.0; 2], sets.iter().map(|_| 1.0));
    for i in (0..N).filter(|_| problem.model == Model::Choquet) {
        for others in (1..1usize << N).filter(|others| others >> i & 1 == 0) {
            let inside = |&(a, b): &(usize, usize)| {
                (a, b) == (i, i) || a == i && others >> b & 1 == 1 || b == i && others >> a & 1 == 1
            };
            lp.add_row([0.0, infinity], sets.iter().map(|set| f64::from(u8::from(inside(set)))));
        }
    }
    let term = |costs: &[f64; N], (i, j): (usize, usize)| {
        (weights[i] * costs[i]).min(weights[j] * costs[j])
    };
    let answers = problem.answers.iter().map(|answer| (&answer.better, &answer.worse, answer.tie));
    for (better, worse, tie) in
        answers.chain(problem.rivals.iter().map(|rival| (&problem.plan, rival, false)))
    {
        let gaps = sets.iter().map(|&set| term(worse, set) - term(better, set));
        if tie {
            lp.add_row([0.0; 2], gaps);
        } else {
            lp.add_row([0.0, infinity], gaps.chain([-1.0]));
        }
    }
    lp
}

impl Reference {
    /// The greatest ε at these scaling weights, and the function that reaches it.
    pub fn solve<const N: usize>(
        &mut self,
        problem: &CompatibilityProblem<N>,
        logs: &LogWeights<N>,
    ) -> (f64, ValueFunction<N>) {
        let weights = scaling_weights(logs);
        let lp = formulate(problem, &weights);
        let Highs(mut model) = self.highs.take().unwrap_or_else(Highs::new);
        let shape = lp.pass_to(&mut model);
        let [columns, rows] = &mut self.basis;
        if [columns.len(), rows.len()] == shape {
            // SAFETY: the model is alive, and the arrays have an entry for each column and row.
            unsafe {
                highs_sys::Highs_setBasis(model.as_mut_ptr(), columns.as_ptr(), rows.as_ptr())
            };
        }
        self.tally.lps += 1;
        let mut function = ValueFunction { logs: *logs, weights, mobius: [[0.0; N]; N], gain: 1.0 };
        let solved = match model.try_solve() {
            Ok(solved) if solved.status() == HighsModelStatus::Optimal => solved,
            other => {
                let is_infeasible = other
                    .as_ref()
                    .is_ok_and(|solved| solved.status() == HighsModelStatus::Infeasible);
                self.highs = other.ok().map(|solved| Highs(solved.into()));
                self.tally.troubled += u64::from(!is_infeasible);
                columns.clear();
                return (INFEASIBLE, function);
            }
        };
        self.tally.pivots += solved.simplex_iteration_count() as u64;
        columns.resize(shape[0], 0);
        rows.resize(shape[1], 0);
        // SAFETY: as above.
        unsafe {
            highs_sys::Highs_getBasis(solved.as_ptr(), columns.as_mut_ptr(), rows.as_mut_ptr())
        };
        for ((i, j), &mass) in
            mass_sets::<N>(problem.model).into_iter().zip(solved.get_solution().columns())
        {
            function.mobius[i][j] = mass;
        }
        let epsilon = solved.objective_value();
        self.highs = Some(Highs(solved.into()));
        (epsilon, function)
    }

    fn climb<const N: usize>(
        &mut self,
        problem: &CompatibilityProblem<N>,
    ) -> Option<ValueFunction<N>> {
        let landscape = Landscape {
            reference: RefCell::new(self),
            problem,
            spent: Cell::new(0),
            found: Cell::new(None),
        };
        let vertices =
            first_simplex(&problem.near.logs, PLAIN_STEP).map(|logs| logs[..N - 1].to_vec());
        // By default it would stop on a plateau, such as a simplex of infeasible vertices.
        let method = NelderMead::new(vertices.to_vec()).with_sd_tolerance(0.0).ok()?;
        let search = Executor::new(&landscape, method);
        // What matters is kept in `landscape`, however the search ends.
        let _ = search
            .configure(|state| state.max_iters(PLAIN_EVALUATIONS as u64).target_cost(-COMPATIBLE))
            .run();
        landscape.found.get()
    }
}

struct Landscape<'a, const N: usize> {
    reference: RefCell<&'a mut Reference>,
    problem: &'a CompatibilityProblem<'a, N>,
    spent: Cell<usize>,
    found: Cell<Option<ValueFunction<N>>>,
}

impl<const N: usize> CostFunction for &Landscape<'_, N> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, point: &Vec<f64>) -> Result<f64, argmin::core::Error> {
        // argmin cannot be stopped inside a step; a cost below the target ends it after one.
        if self.found.get().is_some()
            || self.spent.replace(self.spent.get() + 1) >= PLAIN_EVALUATIONS
        {
            return Ok(-1.0);
        }
        let logs = std::array::from_fn(|axis| point.get(axis).copied().unwrap_or(0.0));
        let (epsilon, function) = self.reference.borrow_mut().solve(self.problem, &logs);
        let CompatibilityProblem { answers, plan, rivals, .. } = self.problem;
        let wins = rivals.iter().map(|rival| Comparison::unnumbered(*plan, *rival, false));
        let is_witness =
            epsilon > COMPATIBLE && function.bears_out(answers.iter().copied().chain(wins));
        self.found.set(is_witness.then_some(function));
        // A margin that direct evaluation does not show must not end the search.
        Ok(if is_witness { -epsilon } else { -epsilon.min(0.0) })
    }
}

impl<const N: usize> Oracle<N> for Reference {
    fn witness(&mut self, problem: &CompatibilityProblem<N>) -> Option<ValueFunction<N>> {
        let began = Instant::now();
        if problem.model == Model::Choquet {
            let found = self.climb(problem);
            self.tally.nelder_mead_seconds += since(began);
            return found;
        }
        let (epsilon, function) = self.solve(problem, &[0.0; N]);
        self.tally.lp_seconds += since(began);
        (epsilon > COMPATIBLE).then_some(function)
    }

    fn tally(&self) -> Tally {
        self.tally
    }
}
