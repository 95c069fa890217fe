"""Choose p sites under competing objectives, steered by a decision maker's pairwise answers."""

import importlib
from typing import TYPE_CHECKING

from ._engine import build, native
from ._errors import DataWarning, NoPlanError

__version__: str = native.VERSION
__all__ = [
    "Alternative",
    "Comparison",
    "DataWarning",
    "Decision",
    "Instance",
    "NoPlanError",
    "Objectives",
    "Plan",
    "Progress",
    "Question",
    "Recommendation",
    "__version__",
    "build",
    "evaluate",
    "front",
    "rank",
    "solve",
    "solve_each",
    "sweep",
]

if TYPE_CHECKING:
    from ._alternatives import rank
    from ._decision import Decision, Question, Recommendation
    from ._instance import Instance
    from ._plan import Alternative, Comparison, Objectives, Plan
    from ._progress import Progress
    from ._solving import evaluate, front, solve, solve_each
    from ._sweep import sweep
else:
    # The command line needs no pandas, which takes longer to import than most commands to run.
    _HOMES = ("_progress", "_instance", "_plan", "_solving", "_alternatives", "_decision", "_sweep")

    def __getattr__(name: str) -> object:
        if name in __all__:
            for home in _HOMES:
                found = vars(importlib.import_module(f".{home}", __name__)).get(name)
                if found is not None:
                    return globals().setdefault(name, found)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
