"""The package's own exception and warning."""

import sys
import warnings


class NoPlanError(ValueError):
    """No plan meets the limits and the capacities, or none was found that does."""


class DataWarning(UserWarning):
    """A guess that had a rival reading, or another sign that data is not what its author meant."""


def warn(text: str) -> None:
    """Warn at the line that called the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, DataWarning, stacklevel=level)
