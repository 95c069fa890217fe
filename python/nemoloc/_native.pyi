from collections.abc import Sequence
from pathlib import Path
from typing import Any, Final, Protocol, Self, TypeAlias, TypedDict, final, type_check_only

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "VERSION",
    "Alternatives",
    "Decision",
    "Instance",
    "Plan",
    "Selector",
    "command_line",
    "runnable_builds",
    "sweep",
]

_Floats: TypeAlias = NDArray[np.float64]
_Indices: TypeAlias = NDArray[np.uint32]
_Options: TypeAlias = dict[str, object]

VERSION: Final[str]

@type_check_only
class _Watcher(Protocol):
    threads: int | None
    def show(
        self, stage: str, share: float, done: int, total: int, bounds: tuple[float, ...] | None
    ) -> None: ...
    def warn(self, text: str) -> None: ...

@type_check_only
class _FrameParts(Protocol):
    name: str
    ids: list[str]
    columns: list[tuple[str, _Floats | list[str]]]
    shapes: list[str] | None
    crs: str | None

# The demand, the sites, the existing sites, and the tables joined to the first two.
_Frames: TypeAlias = tuple[
    _FrameParts, _FrameParts, _FrameParts | None, Sequence[_FrameParts], Sequence[_FrameParts]
]

@type_check_only
class _Question(TypedDict):
    number: int
    most: int
    plans: list[Plan]
    confidence: float | None
    dropped: list[int]

@type_check_only
class _RunnerUp(TypedDict):
    plan: Plan
    chance: float | None
    expected_loss: float | None
    is_as_good: bool

@type_check_only
class _Recommendation(TypedDict):
    plan: Plan
    confidence: float | None
    expected_loss: float | None
    summary: str | None
    runners_up: list[_RunnerUp]
    questions: int
    priorities: list[float]
    notes: list[str]
    dropped: list[int]

@final
class Alternatives:
    @staticmethod
    def read(frame: _FrameParts | None, source: _Options) -> Alternatives: ...
    def ids(self) -> list[str]: ...
    def criteria(self) -> list[str]: ...
    def warnings(self) -> list[str]: ...
    def rank(
        self, weights: list[float], raw: bool
    ) -> list[tuple[int, str, list[float], float]]: ...

@final
class Plan:
    @property
    def sites(self) -> list[str]: ...
    @property
    def objectives(self) -> list[float]: ...

@final
class Instance:
    @staticmethod
    def read(options: _Options) -> Instance: ...
    @staticmethod
    def from_costs(
        costs: _Floats | NDArray[np.float32], people: _Floats, options: _Options
    ) -> Instance: ...
    @staticmethod
    def from_frames(frames: _Frames, costs: _Floats | None, options: _Options) -> Instance: ...
    def objectives(self) -> list[str]: ...
    def maximised(self) -> list[str]: ...
    def unit(self) -> str: ...
    def demand_ids(self) -> list[str]: ...
    def site_ids(self) -> list[str]: ...
    def warnings(self) -> list[str]: ...
    def guesses(self) -> list[str]: ...
    def evaluate(self, sites: list[str]) -> Plan: ...
    def solve(
        self, p: str | None, options: _Options, watcher: _Watcher
    ) -> tuple[Plan, tuple[float, float | None, float | None, bool]]: ...
    def solve_each(
        self, p: str | None, options: _Options, watcher: _Watcher
    ) -> tuple[
        list[tuple[Plan, tuple[float, float | None, float | None, bool]]], list[int], list[int]
    ]: ...
    def compare(
        self, plan: Plan, against: list[str]
    ) -> tuple[Plan, list[float], list[list[float]], bool]: ...
    def front(
        self, p: str | None, force: bool, watcher: _Watcher
    ) -> tuple[list[Plan], list[list[float]]]: ...
    def trips(
        self, plan: Plan
    ) -> tuple[_Indices, _Indices, _Floats, NDArray[np.float32], _Floats]: ...
    def map(self, plan: Plan) -> str | None: ...
    def captions(self, plan: Plan) -> list[tuple[str, str]]: ...
    def site_labels(self, plan: Plan) -> list[str]: ...

@final
class Decision:
    @staticmethod
    def of_sites(
        instance: Instance, p: str | None, options: _Options, watcher: _Watcher
    ) -> Decision: ...
    @staticmethod
    def among(table: Alternatives, options: _Options, watcher: _Watcher) -> Decision: ...
    def question(self) -> _Question | None: ...
    def answer(self, word: str) -> None: ...
    def pick(self, place: int) -> None: ...
    def undo(self) -> None: ...
    def answered(self) -> int: ...
    def recommendation(self) -> _Recommendation: ...

@final
class Selector:
    def __new__(cls, objectives: int, ideal: list[float] | None) -> Self: ...
    @staticmethod
    def restore(state: object) -> Selector: ...
    def state(self) -> object: ...
    def select(
        self, objectives: _Floats, count: int
    ) -> tuple[list[tuple[int, int, float]], list[int]]: ...
    def learn(self, a: list[float], b: list[float], word: str) -> None: ...
    def fit(self) -> tuple[bool, list[int]]: ...

def runnable_builds() -> list[str]: ...
def command_line(arguments: list[str]) -> int: ...
def sweep(
    instance: Instance | None, config: str | None, options: _Options, watcher: _Watcher
) -> tuple[list[dict[str, Any]], Path]: ...
