"""Structural models of contingent convertible bonds, checked against five papers."""

from typing import TYPE_CHECKING, Any

from structcoco.errors import (
    ConvergenceError,
    InputError,
    NoSolutionError,
    StructCocoError,
    StructCocoWarning,
)

if TYPE_CHECKING:
    from structcoco.batch.api import calibrate, compare, example, value

__version__ = "0.4.0"

__all__ = [
    "ConvergenceError",
    "InputError",
    "NoSolutionError",
    "StructCocoError",
    "StructCocoWarning",
    "calibrate",
    "compare",
    "example",
    "value",
]


def __getattr__(name: str) -> Any:
    """Import pandas and numba only when they are needed, so that ``--help`` is instant."""
    if name in ("calibrate", "compare", "example", "value"):
        from structcoco.batch import api

        return getattr(api, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
