"""The environment's settings, checked before a library trips over one."""

import os

from structcoco.errors import InputError, Problem

# Ours, numba's and joblib's.
_COUNTS = ("STRUCTCOCO_JOBS", "NUMBA_NUM_THREADS", "LOKY_MAX_CPU_COUNT")


def check_environment() -> None:
    """Refuse a count of jobs or threads that is none. An empty setting counts as unset."""
    problems = []
    for name in _COUNTS:
        text = os.environ.get(name, "").strip()
        if not text:
            os.environ.pop(name, None)
        elif not (text.isascii() and text.isdigit() and len(text) < 10 and int(text)):
            cause = f"must be a whole number from 1, or unset to use every core, got {text!r:.60}"
            problems.append(Problem(name, cause))
    if problems:
        raise InputError(problems)
