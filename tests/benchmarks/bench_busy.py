"""Every solver while other processes keep all the cores busy, beside its time on a quiet machine.

BLAS threads wait for one another, so a solver that uses them on small matrices can become a hundred
times slower when one of them loses its core.
"""

import math
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import joblib
import numba
import scipy.linalg  # noqa: F401  SciPy's own BLAS must be loaded for the limit to reach it.
from threadpoolctl import threadpool_limits

import structcoco
from structcoco import models
from structcoco.models import hilscher_raviv, pennacchi
from tests.benchmarks.harness import Comparison, measure
from tests.models.pennacchi.reference import DRAFT

CLOSED_FORMS = ("hilscher-raviv", "credit-derivative", "equity-derivative")
MOST_SLOWDOWN = 2.5
# Long against the scheduler's time slice, so that a run gets its fair share of a core and no more.
LEAST_SECONDS = 0.3
# The loop ends by itself if the benchmark is killed.
SPIN = "import os\nparent = os.getppid()\nprint(flush=True)\nwhile os.getppid() == parent: pass"


@contextmanager
def busy_cores():
    with ExitStack() as stack:
        for _ in range(joblib.cpu_count()):
            spinner = subprocess.Popen([sys.executable, "-c", SPIN], stdout=subprocess.PIPE)
            stack.enter_context(spinner)
            stack.callback(spinner.kill)
            spinner.stdout.readline()
        yield


def examples(model):
    return [model.inputs(**{k: v for k, v in row.items() if k != "name"}) for row in model.example]


def solvers():
    """Each piece of work. A model's `evaluate` calls its Python API, outside any batch."""
    cases = [DRAFT.replace(maturity=years).as_dict() for years in range(2, 10)]
    yield "A batch of Pennacchi's banks", lambda: structcoco.value("pennacchi", cases).to_csv()
    yield "Pennacchi's simulation", lambda: pennacchi.simulate(DRAFT, paths=8192, seed=1)
    named = {name: models.load(name) for name in models.MODEL_NAMES if name not in CLOSED_FORMS}
    for name, model in (
        named | {"meng calibration": models.load_calibration("meng", process="gbm")}
    ).items():
        yield (
            f"The examples of {name} through the Python API",
            lambda model=model: [dict(model.evaluate(case)) for case in examples(model)],
        )
    bank = examples(models.load("hilscher-raviv"))[0]
    yield (
        "Hilscher and Raviv's bank under daily audits",
        lambda: hilscher_raviv.value_with_audits(bank, 250, method="exact"),
    )


def compare(name, work, repeats=3):
    work()
    start = time.perf_counter()
    work()
    calls = math.ceil(LEAST_SECONDS / (time.perf_counter() - start))

    def timed():
        return measure(
            lambda: [work() for _ in range(calls)],
            repeats=repeats,
            thread_count=numba.config.NUMBA_NUM_THREADS,
        )

    quiet = timed()
    with busy_cores():
        busy = timed()
    assert repr(busy.result) == repr(quiet.result)
    slowdown = busy.seconds / quiet.seconds
    return Comparison(
        f"{name}, with every core busy",
        "the same on a quiet machine",
        f"{1 / MOST_SLOWDOWN:g}×",
        slowdown <= MOST_SLOWDOWN,
        busy,
        quiet,
        "identical results",
        remark=f"It takes {slowdown:.1f} times as long.",
    )


def bench_busy_machine():
    # The runner limits BLAS to one thread. A user's Python does not.
    with threadpool_limits(joblib.cpu_count(), "blas"):
        for name, work in solvers():
            yield compare(name, work)
