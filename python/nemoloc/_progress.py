"""How a long call shows its progress."""

import operator
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self, TypeAlias

from . import _errors

# Seconds. A call that ends sooner shows nothing.
QUIET_AT_FIRST = 1.0
REDRAW_EVERY = 0.2
# In a log, lines start this far apart, and thin out as the call goes on.
FIRST_LINES_EVERY = 5.0


@dataclass(frozen=True)
class Progress:
    """What a `progress` callable is told, some twenty times a second."""

    stage: str
    """`enumerating`, `searching` or `running`."""
    share: float
    """Of the stage, from 0 to 1; a rough guide to the time."""
    done: int
    total: int
    """Searches, or the runs that a sweep's folder lacked; 0 while enumerating."""
    seconds: float
    value: float | None = None
    bound: float | None = None
    gap: float | None = None
    """Of the best plan so far, once `solve` has one."""

    def __str__(self) -> str:
        if self.gap is not None:
            numbers = f"value {self.value:.7g}, bound {self.bound:.7g}, gap {self.gap:.6f}"
            return f"{self.stage}, {numbers}, {self.seconds:.0f} s"
        if self.stage == "running":
            return f"{self.done}/{self.total} runs, {self.share:.0%}, {self.seconds:.0f} s"
        share = f" {self.share:.0%}," if self.share else ""
        return f"{self.stage},{share} {self.seconds:.0f} s"


ShowProgress: TypeAlias = bool | Callable[[Progress], object]


class Watcher:
    """The engine's link to the calling thread. An exception here cancels the work."""

    def __init__(self, progress: ShowProgress, threads: int | None) -> None:
        self.threads = None if threads is None else operator.index(threads)
        self._progress = progress
        self._began = time.monotonic()
        is_terminal = sys.stderr is not None and sys.stderr.isatty()
        self._redraws = is_terminal or "ipykernel" in sys.modules
        self._due = QUIET_AT_FIRST if self._redraws else FIRST_LINES_EVERY
        self._drawn = ""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._drawn:
            self._draw("")

    def warn(self, text: str) -> None:
        _errors.warn(text)

    def show(
        self, stage: str, share: float, done: int, total: int, bounds: tuple[float, ...] | None
    ) -> None:
        now = Progress(stage, share, done, total, time.monotonic() - self._began, *(bounds or ()))
        if callable(self._progress):
            self._progress(now)
        elif self._progress and now.seconds >= self._due:
            if self._redraws:
                self._due = now.seconds + REDRAW_EVERY
                self._draw(f"nemoloc: {now}")
            else:
                self._due = now.seconds + max(FIRST_LINES_EVERY, now.seconds / 20)
                print(f"nemoloc: {now}", file=sys.stderr, flush=True)

    def _draw(self, line: str) -> None:
        print(f"\r{line.ljust(len(self._drawn))}", end="\r", file=sys.stderr, flush=True)
        self._drawn = line
