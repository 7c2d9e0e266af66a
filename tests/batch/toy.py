"""A model that fails on demand, in a module that worker processes can import."""

import os
import time
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from structcoco import ConvergenceError, InputError
from structcoco.fields import Inputs, number
from structcoco.models import Model

STUCK, IMPOSSIBLE, UNDEFINED = -1, -2, -3
SLOW, FATAL = -4, -5
STALLS = [3, 6, 9, *[SLOW] * 20]
calls = []
# The command, with this model in place of every other.
COMMAND = """
from structcoco.batch import api
from structcoco.cli.main import main
from tests.batch import toy
api.load = lambda name, **options: toy.model()
main()
"""


@dataclass(frozen=True, kw_only=True)
class Case(Inputs):
    broadcasts: ClassVar[bool] = True
    x: float = number("")
    scale: float = number("", default=1.0)


def evaluate(case):
    calls.append(case.x)
    if np.any(case.x == STUCK):
        raise ConvergenceError("no convergence")
    if np.any(case.x == IMPOSSIBLE):
        raise InputError("x", "is out of reach")
    if np.any(case.x == SLOW):
        time.sleep(60)
    if np.any(case.x == FATAL):
        os._exit(1)
    return {"third": np.where(case.x == UNDEFINED, np.nan, case.x / 3)[()], "process": os.getpid()}


def without_progress(stderr):
    """The command's lines, less the progress bar and the note on compiling."""
    lines = stderr.splitlines()
    return [line for line in lines if line.strip() and "%|" not in line and "compiling" not in line]


def model(vectorised=False):
    return Model(Case, {"third": "", "process": ""}, evaluate, [], vectorised)
