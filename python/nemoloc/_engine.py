"""The widest build of the extension module that this CPU runs."""

import importlib
import os
from pathlib import Path
from typing import TYPE_CHECKING

from . import _native as baseline

__all__ = ["build", "native"]


def _choose_build() -> str:
    first, *wider = baseline.runnable_builds()
    usable = [first, *(name for name in wider if (Path(__file__).parent / f"_{name}").is_dir())]
    wanted = os.environ.get("NEMOLOC_BUILD") or usable[-1]
    if wanted not in usable:
        raise ImportError(
            f"NEMOLOC_BUILD is {wanted!r}, but the builds that are installed and run on this CPU "
            f"are {', '.join(usable)}"
        )
    return wanted


build: str = _choose_build()
"""The instruction set in use: `baseline`, `avx2` or `avx512`."""

if TYPE_CHECKING or build == "baseline":
    from . import _native as native
else:
    native = importlib.import_module(f"._{build}._native", __package__)
