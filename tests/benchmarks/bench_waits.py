"""How long a reader waits: on a new install, where every first call compiles, and later."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import pytest

from structcoco.cli.notebooks import select
from structcoco.models import MODEL_NAMES
from tests.benchmarks.harness import Wait
from tests.reruns.test_parameters import listed

STRUCTCOCO = Path(sys.executable).with_name("structcoco")


def seconds(folder, *command):
    """The time of a command whose caches are in this folder."""
    environment = os.environ | dict.fromkeys(["NUMBA_CACHE_DIR", "STRUCTCOCO_CACHE"], folder)
    del environment["OPENBLAS_NUM_THREADS"]
    start = time.perf_counter()
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    return time.perf_counter() - start


def unit(folder):
    return seconds(folder, sys.executable, "-c", "import numba, pandas")


def bench_commands():
    commands = {f"value {name}": name for name in MODEL_NAMES}
    commands |= {"calibrate": "calibrate", "calibrate --model at1": "calibrate-at1"}
    for command, example in (commands | {"compare": "compare", "ledger": None}).items():
        with tempfile.TemporaryDirectory() as folder:
            words = [STRUCTCOCO, *command.split()]
            if example:
                cases = subprocess.check_output([STRUCTCOCO, "example", example])
                words.append(Path(folder, "cases.json" if cases[:1] == b"[" else "cases.csv"))
                words[-1].write_bytes(cases)
            # The unit is taken in turns with the command, as the machine's speed drifts.
            waits, units = zip(
                *[(seconds(folder, *words), unit(folder)) for _ in range(8)], strict=True
            )
            later = statistics.median(waits[1:])
            yield Wait(f"structcoco {command}", waits[0], later, statistics.median(units))


def changes(notebook, folder):
    """Pairs of parameters to rerun with. They differ, unless the page has only one to change."""
    for name, default in notebook.defaults.items():
        if type(default) is float and default:
            yield [(name, default * 1.01), (name, default * 1.02)]
    with suppress(pytest.skip.Exception):  # Some changes need the outside data.
        others = [
            (name, value(folder) if callable(value) else value)
            for name in notebook.defaults
            if not listed(notebook, "WITH", name, {})
            and (value := listed(notebook, "CHANGES", name, None)) is not None
        ]
        if others:
            yield [others[0], others[:2][-1]]


def bench_notebooks():
    """Each notebook that has a parameter: on a new install, and then once more."""
    for notebook in sorted(select(None), key=lambda notebook: notebook.name):
        with tempfile.TemporaryDirectory() as files:
            for pair in changes(notebook, Path(files)):
                command = STRUCTCOCO, "reproduce", notebook.name, "-p"
                with tempfile.TemporaryDirectory() as folder:
                    try:
                        first, later = (seconds(folder, *command, k, str(x)) for k, x in pair)
                    except subprocess.CalledProcessError as error:
                        if error.returncode != 2:
                            raise
                        continue  # The page refused this change, so the next one is tried.
                    work = f"structcoco reproduce {notebook.name}"
                    yield Wait(
                        work, first, later, statistics.median(unit(folder) for _ in range(3))
                    )
                    break
