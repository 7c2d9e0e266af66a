"""How long a reader waits: on a new install, where every first call compiles, and later."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from structcoco.cli.notebooks import select
from structcoco.models import MODEL_NAMES
from tests.benchmarks.harness import Wait

STRUCTCOCO = Path(sys.executable).with_name("structcoco")


def seconds(folder, *command):
    """The time of a command whose caches are in this folder."""
    environment = os.environ | dict.fromkeys(["NUMBA_CACHE_DIR", "STRUCTCOCO_CACHE"], folder)
    del environment["OPENBLAS_NUM_THREADS"]
    start = time.perf_counter()
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    return time.perf_counter() - start


def unit(folder):
    imports = sys.executable, "-c", "import numba, pandas"
    return statistics.median(seconds(folder, *imports) for _ in range(3))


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
            first, *later = (seconds(folder, *words) for _ in range(4))
            yield Wait(f"structcoco {command}", first, statistics.median(later), unit(folder))


def bench_notebooks():
    """Each notebook with a parameter moved a little, and then moved again, so none is cached."""
    for notebook in sorted(select(None), key=lambda notebook: notebook.name):
        numbers = {k: x for k, x in notebook.defaults.items() if type(x) is float and x}
        for name, default in numbers.items():
            with tempfile.TemporaryDirectory() as folder:
                command = STRUCTCOCO, "reproduce", notebook.name, "-p", name
                try:
                    first, later = (
                        seconds(folder, *command, str(default * x)) for x in (1.01, 1.02)
                    )
                except subprocess.CalledProcessError as error:
                    if error.returncode != 2:
                        raise
                    continue  # The page refused this change, so the next parameter is tried.
                yield Wait(f"structcoco reproduce {notebook.name}", first, later, unit(folder))
                break
