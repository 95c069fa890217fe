"""NEMO-II-Ch as an algorithm for `pymoo.optimize.minimize`."""

from collections.abc import Callable, Sequence
from numbers import Integral
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import NDArray

try:
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.population import Population
    from pymoo.core.problem import Problem
    from pymoo.core.survival import Survival
    from pymoo.operators.selection.tournament import TournamentSelection
except ModuleNotFoundError as missing:
    raise ImportError("nemoloc.pymoo needs pymoo: pip install pymoo") from missing

from ._engine import native

__all__ = ["NEMO2Ch"]

Amounts = NDArray[np.float64]
DecisionMaker = Callable[[Amounts, Amounts], Literal["a", "b", "same", "stop"]]


class NEMO2Ch(NSGA2):
    """NSGA-II with fronts of the plans that may be best for a decision maker.

    `decision_maker(a, b)` gets two plans' objectives, as in `F`, and returns `"a"`, `"b"`,
    `"same"`, or `"stop"` to end the run. It is asked before the first generation, and then after
    each `ask_every`. `ideal` has a value for each objective that no plan is below, if that is
    known. The other keywords are those of `NSGA2`, such as `sampling` and `crossover`.

    The result has the plans that may still be the best, the likeliest first.
    """

    def __init__(
        self,
        decision_maker: DecisionMaker,
        pop_size: int = 30,
        *,
        ask_every: int = 10,
        ideal: Sequence[float] | None = None,
        **kwargs: Any,
    ) -> None:
        if not callable(decision_maker):
            raise ValueError("decision_maker: expected a function of two plans' objectives")
        if not isinstance(ask_every, Integral) or ask_every < 1:
            raise ValueError(f"ask_every is {ask_every!r}, but must be a whole number from 1")
        if "survival" in kwargs:
            raise ValueError("survival: NEMO2Ch has its own")
        kwargs.setdefault("selection", TournamentSelection(func_comp=_tournaments))
        super().__init__(pop_size=pop_size, **kwargs)
        self.tournament_type = "comp_by_rank_and_crowding"
        self.ask_every: int = ask_every
        self.ideal: list[float] | None = None if ideal is None else list(map(float, ideal))
        self.answers: list[tuple[Amounts, Amounts, str]] = []
        self._person: _Uncopied = _Uncopied(decision_maker)

    @property
    def used_choquet(self) -> bool:
        """Whether the answers outgrew a weighted sum."""
        return bool(self.answers) and self._ranking.selector.fit()[0]

    @property
    def dropped(self) -> list[int]:
        """The questions, from 1, whose answers were dropped as contradictory."""
        return self._ranking.selector.fit()[1] if self.answers else []

    def _setup(self, problem: Problem, **kwargs: Any) -> None:
        self.survival = self._ranking = _Ranking(problem.n_obj, self.ideal)

    def _infill(self) -> Population | None:
        # pymoo counts the first population as generation 1.
        if (self.n_gen - 2) % self.ask_every == 0 and len(self._ranking.askable) > 0:
            pair = self.random_state.choice(self._ranking.askable, 2, replace=False)
            answer = self._person.compare(pair[0].copy(), pair[1].copy())
            if isinstance(answer, str) and answer == "stop":
                self.termination.terminate()
                return None
            self._ranking.selector.learn(pair[0].tolist(), pair[1].tolist(), answer)
            self.answers.append((pair[0], pair[1], answer))
            self.pop: Population = self._ranking.do(
                self.problem, self.pop, random_state=self.random_state
            )
        return super()._infill()


def _tournaments(pop: Population, pairs: NDArray[np.intp], **kwargs: Any) -> NDArray[np.intp]:
    """The lesser violation wins, then the better front, then the less crowded, then chance.

    pymoo's own tournament by rank does the same, but takes a quarter of a generation.
    """
    standings = [
        (own.CV[0], 0, 0.0) if own.CV[0] > 0 else (0.0, own.get("rank"), -own.get("crowding"))
        for own in pop
    ]
    return np.array([[min(pair, key=standings.__getitem__)] for pair in pairs.tolist()])


class _Uncopied:
    """`minimize` copies its algorithm, but there is only one decision maker."""

    def __init__(self, compare: DecisionMaker) -> None:
        self.compare = compare

    def __deepcopy__(self, _: object) -> Self:
        return self


class _Ranking(Survival):
    """Ranks the feasible plans; pymoo fills up with those that break the constraints least."""

    def __init__(self, objectives: int, ideal: list[float] | None) -> None:
        super().__init__(filter_infeasible=True)
        self.selector = native.Selector(objectives, ideal)
        self.askable: Amounts = np.empty((0, objectives))

    def _do(self, problem: Problem, pop: Population, n_survive: int, **kwargs: Any) -> Population:
        objectives = np.asarray(pop.get("F"), dtype=np.float64)
        survivors, askable = self.selector.select(objectives, n_survive)
        self.askable = objectives[askable]
        for row, front, crowding in survivors:
            pop[row].set("rank", front)
            pop[row].set("crowding", crowding)
        return pop[[row for row, _, _ in survivors]]

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "selector": self.selector.state()}

    def __setstate__(self, state: dict[str, object]) -> None:
        self.__dict__.update(state, selector=native.Selector.restore(state["selector"]))
