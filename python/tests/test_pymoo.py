import itertools
import pickle

import numpy as np
import pytest
from nemoloc.pymoo import NEMO2Ch
from pymoo.algorithms.moo.nsga2 import binary_tournament
from pymoo.core.problem import Problem
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling
from pymoo.optimize import minimize
from pymoo.problems import get_problem


class Person:
    def __init__(self, value):
        self.value, self.asked = value, 0

    def __call__(self, a, b):
        self.asked += 1
        return "a" if self.value(a) < self.value(b) else "b"


def weighted_maximum(amounts):
    return (amounts * [1, 2, 3]).max(axis=-1)


def dtlz2(objectives=3):
    return get_problem("dtlz2", n_obj=objectives, n_var=objectives + 4)


def test_it_finds_the_best_of_a_concave_front():
    """No weighted sum is least inside DTLZ2's sphere, so this takes the Choquet model."""
    person = Person(weighted_maximum)
    result = minimize(dtlz2(), NEMO2Ch(person, ask_every=5), ("n_gen", 301), seed=1)
    least = 1 / np.linalg.norm([1, 1 / 2, 1 / 3])
    assert weighted_maximum(result.F[0]) < 1.02 * least
    assert result.algorithm.used_choquet
    assert person.asked == len(result.algorithm.answers) == 60


class Knapsack(Problem):
    """Its objectives are negative, and nine in ten of its plans are too heavy."""

    def __init__(self):
        super().__init__(n_var=16, n_obj=3, n_ieq_constr=1, xl=0, xu=1, vtype=bool)
        self.profits, self.weights = np.split(
            np.random.default_rng(3).integers(1, 99, (16, 4)), [3], 1
        )

    def _evaluate(self, x, out, *args, **kwargs):
        out["F"] = -(x @ self.profits)
        out["G"] = x @ self.weights - 0.3 * self.weights.sum()


def test_it_finds_the_best_knapsack_that_fits():
    problem, person = Knapsack(), Person(lambda amounts: amounts @ [3, 1, 2])
    operators = {
        "sampling": BinaryRandomSampling(),
        "crossover": UniformCrossover(),
        "mutation": BitflipMutation(),
    }
    result = minimize(problem, NEMO2Ch(person, ask_every=5, **operators), ("n_gen", 100), seed=1)
    amounts, excess = problem.evaluate(np.array(list(itertools.product([0, 1], repeat=16))))
    assert person.value(result.F[0]) == person.value(amounts[excess[:, 0] <= 0]).min()
    assert (result.G <= 0).all()
    assert not result.algorithm.used_choquet and result.algorithm.dropped == []


class Corners(Problem):
    """Squared distances from the unit points. A weighted sum is least at their weighted mean."""

    def __init__(self, count):
        super().__init__(n_var=count, n_obj=count, xl=0, xu=1)

    def _evaluate(self, x, out, *args, **kwargs):
        out["F"] = ((x[:, None] - np.eye(self.n_obj)) ** 2).sum(axis=2)


@pytest.mark.parametrize("objectives", range(2, 11))
def test_the_answers_steer_it(objectives):
    for aim in (0, objectives - 1):
        weights = 1 + 2 * objectives * (np.arange(objectives) == aim)
        algorithm = NEMO2Ch(Person(weights.dot), ask_every=2)
        result = minimize(Corners(objectives), algorithm, ("n_gen", 80), seed=2)
        assert result.X[0] == pytest.approx(weights / weights.sum(), abs=0.25)


def test_its_tournaments_are_pymoos():
    algorithm = NEMO2Ch(Person(sum), sampling=BinaryRandomSampling(), pop_size=60)
    algorithm.setup(Knapsack(), seed=1).next()
    pop = algorithm.pop
    assert 1 < pop.get("FEAS").sum() < len(pop)
    pairs = np.array(list(itertools.permutations(range(len(pop)), 2)))
    ours = algorithm.mating.selection.func_comp
    # A tie goes to whichever was drawn first.
    is_decided = ours(pop, pairs) == ours(pop, pairs[:, ::-1])
    assert is_decided.mean() > 0.9
    assert (ours(pop, pairs) == binary_tournament(pop, pairs, algorithm))[is_decided].all()


def test_with_nothing_feasible_nothing_is_asked():
    class Hopeless(Knapsack):
        def _evaluate(self, x, out, *args, **kwargs):
            out["F"], out["G"] = x[:, :3], 1 + x[:, :1]

    person = Person(sum)
    assert minimize(Hopeless(), NEMO2Ch(person), ("n_gen", 3), seed=1).F is None
    assert person.asked == 0


def test_the_decision_makers_exception_reaches_the_caller():
    def fail(a, b):
        raise LookupError("out to lunch")

    with pytest.raises(LookupError, match="out to lunch"):
        minimize(dtlz2(), NEMO2Ch(fail), ("n_gen", 5))


def test_the_decision_maker_can_stop_it():
    replies = iter(["a", "same", "stop"])
    result = minimize(dtlz2(), NEMO2Ch(lambda a, b: next(replies)), ("n_gen", 500), seed=1)
    assert [answer for _, _, answer in result.algorithm.answers] == ["a", "same"]
    assert result.algorithm.n_gen < 30 and len(result.F) > 0


def test_history_and_checkpoints():
    def run(**options):
        return minimize(dtlz2(), NEMO2Ch(Person(sum)), ("n_gen", 25), seed=4, **options)

    result = run(save_history=True)
    assert np.array_equal(result.F, run().F)
    begun = NEMO2Ch(Person(sum)).setup(dtlz2(), termination=("n_gen", 25), seed=4)
    for _ in range(13):
        begun.next()
    restored = pickle.loads(pickle.dumps(begun))
    while restored.has_next():
        restored.next()
    assert len(restored.answers) == 3 and restored.dropped == []


@pytest.mark.parametrize(
    ("problem", "options", "words"),
    [
        (get_problem("sphere"), {}, "2 to 10 objectives, and the problem has 1"),
        (dtlz2(11), {}, "the problem has 11"),
        (dtlz2(), {"ideal": [0, 0]}, "ideal: 2 numbers for 3"),
        (dtlz2(), {"ideal": [0, 9, 0]}, "ideal, index 1: it is 9"),
        (dtlz2(), {"ask_every": 0}, "ask_every"),
        (dtlz2(), {"pop_size": 1100}, "past the limit of 2048"),
        (dtlz2(), {"decision_maker": lambda a, b: None}, "not None"),
    ],
)
def test_bad_settings_are_value_errors(problem, options, words):
    with pytest.raises(ValueError, match=words):
        minimize(problem, NEMO2Ch(**{"decision_maker": Person(sum), **options}), ("n_gen", 2))
