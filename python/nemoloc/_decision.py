"""A decision that its caller drives: question, answer, undo, recommendation."""

import html
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Generic, Literal, TypeVar, Unpack

import pandas as pd

from . import _arguments
from ._alternatives import ReadingOptions, Table
from ._arguments import FilePath, Names, Sizes
from ._engine import native
from ._instance import Instance, engine_of
from ._plan import Alternative, Objectives, Plan, side_by_side
from ._progress import ShowProgress, Watcher

if TYPE_CHECKING:
    from . import _native

Choice = TypeVar("Choice", Plan, Alternative)
Answer = Literal["a", "b", "c", "d", "same"]
LETTERS = ("a", "b", "c", "d")


@dataclass(frozen=True)
class Question(Generic[Choice]):
    """Which of these is the best?"""

    plans: dict[str, Choice]
    """By their letters: `a` and `b`, and under `show` also `c` and `d`."""
    number: int
    most: int
    """The most questions that will be asked."""
    confidence: float | None
    """The chance that the present favourite is the best, where the method has one."""
    dropped: list[int]
    """The questions whose answers the last answer pushed out."""

    @property
    def a(self) -> Choice:
        return self.plans["a"]

    @property
    def b(self) -> Choice:
        return self.plans["b"]

    def to_frame(self) -> pd.DataFrame:
        """A row for each letter, and a column for each objective."""
        return _table(list(self.plans.values())).set_axis(list(self.plans))

    def _repr_html_(self) -> str:
        heading = f"<p>Question {self.number} of at most {self.most}: which is the best?</p>"
        sides = (
            f"<div><h4>{letter}</h4>{own._repr_html_()}</div>"
            for letter, own in self.plans.items()
            if isinstance(own, Plan)
        )
        return heading + side_by_side([self.to_frame().to_html()]) + side_by_side(sides)


@dataclass(frozen=True)
class Recommendation(Generic[Choice]):
    """The best by the answers so far, and what they showed."""

    plan: Choice
    confidence: float | None
    """Its chance of being the best, where the method has one."""
    runners_up: list[tuple[Choice, float | None]]
    """Up to three others with their chances, the likeliest first."""
    questions: int
    priorities: Objectives
    """Each objective's share in the person's priorities, near this plan."""
    notes: list[str]
    dropped: list[int]
    """The questions whose answers were dropped as contradictory."""
    expected_loss: float | None = None
    """How far below their best the person should expect it, as a share of the way to the median."""
    summary: str | None = None
    """That in words, with the runners-up that are as good."""
    runner_up_losses: list[float | None] = field(default_factory=list)
    """The expected loss of each runner-up."""
    as_good: list[Choice] = field(default_factory=list)
    """The runners-up that are as good as the plan, as far as the answers can tell."""

    def to_frame(self) -> pd.DataFrame:
        """The plan, then the runners-up, each with its `chance`."""
        table = _table([self.plan, *(own for own, _ in self.runners_up)])
        chances = pd.Series([self.confidence, *(own for _, own in self.runners_up)], dtype=float)
        return pd.concat([table, chances.rename("chance")], axis=1)

    def _repr_html_(self) -> str:
        plan = self.plan._repr_html_() if isinstance(self.plan, Plan) else ""
        summary = f"<p>{html.escape(self.summary)}</p>" if self.summary else ""
        losses = pd.Series([self.expected_loss, *self.runner_up_losses], dtype=float)
        table = pd.concat([self.to_frame(), losses.rename("expected_loss")], axis=1)
        return plan + summary + side_by_side([table.to_html()])


def _table(choices: Sequence[Plan | Alternative]) -> pd.DataFrame:
    names = choices[0].objectives.names
    table = pd.DataFrame([list(own.objectives) for own in choices], columns=names)
    labels: list[Hashable] = [
        tuple(own.sites) if isinstance(own, Plan) else own.id for own in choices
    ]
    header = "sites" if isinstance(choices[0], Plan) else "id"
    return pd.concat([pd.Series(labels, name=header), table], axis=1)


class Decision(Generic[Choice]):
    """One plan, chosen by answers to "which of these two is better?"."""

    _engine: "_native.Decision"
    _choice: Callable[["_native.Plan"], Choice]

    def __init__(
        self: "Decision[Plan]",
        instance: Instance,
        p: Sizes | None = None,
        *,
        questions: int = 30,
        show: int = 2,
        algorithm: str | None = None,
        seed: int | None = None,
        save: FilePath | None = None,
        threads: int | None = None,
        progress: ShowProgress = True,
    ) -> None:
        """Finds the plans to ask about. `save` keeps each answer, and resumes from those it has."""
        options = _arguments.given(
            questions=questions, show=show, algorithm=algorithm, seed=seed, save=save
        )
        engine, sizes = engine_of(instance), _arguments.sizes(p)
        with Watcher(progress, threads) as watcher:
            self._engine = native.Decision.of_sites(engine, sizes, options, watcher)
        self._choice = lambda plan: Plan(instance, plan)

    @staticmethod
    def among(
        table: pd.DataFrame | FilePath,
        maximise: Names | None = None,
        *,
        questions: int = 30,
        show: int = 2,
        seed: int | None = None,
        save: FilePath | None = None,
        threads: int | None = None,
        **reading: Unpack[ReadingOptions],
    ) -> "Decision[Alternative]":
        """A choice among the rows of a frame or a file.

        Each numeric column but `id` is a criterion, unless `criteria` names them. Less is better,
        except in `maximise`.
        """
        rows = Table(table, maximise, reading)
        criteria = rows.engine.criteria()
        options = _arguments.given(questions=questions, show=show, seed=seed, save=save)
        decision: Decision[Alternative] = object.__new__(Decision)
        with Watcher(False, threads) as watcher:
            decision._engine = native.Decision.among(rows.engine, options, watcher)
        decision._choice = lambda row: Alternative(
            rows.labels.of(row.sites)[0], Objectives(row.objectives, criteria)
        )
        return decision

    def question(self) -> Question[Choice] | None:
        """The open question; None when no other is worth asking, or all are used up."""
        if (own := self._engine.question()) is None:
            return None
        plans = dict(zip(LETTERS, map(self._choice, own["plans"]), strict=False))
        return Question(plans, own["number"], own["most"], own["confidence"], own["dropped"])

    def answer(self, answer: Answer) -> None:
        if isinstance(answer, str) and answer.lower() in LETTERS:
            self._engine.pick(LETTERS.index(answer.lower()))
        else:
            self._engine.answer(answer)

    def undo(self) -> None:
        """Takes back the last answer, if there is one."""
        self._engine.undo()

    @property
    def answered(self) -> int:
        """The number of answers given, saved ones included."""
        return self._engine.answered()

    def recommendation(self) -> Recommendation[Choice]:
        """Asking for it changes no later question."""
        own = self._engine.recommendation()
        plan = self._choice(own["plan"])
        others = [(self._choice(other["plan"]), other) for other in own["runners_up"]]
        return Recommendation(
            plan=plan,
            confidence=own["confidence"],
            runners_up=[(choice, other["chance"]) for choice, other in others],
            questions=own["questions"],
            priorities=Objectives(own["priorities"], plan.objectives.names),
            notes=own["notes"],
            dropped=own["dropped"],
            expected_loss=own["expected_loss"],
            summary=own["summary"],
            runner_up_losses=[other["expected_loss"] for _, other in others],
            as_good=[choice for choice, other in others if other["is_as_good"]],
        )
