"""The commands as a reader meets them, in a copy of the checkout with nothing cached."""

import os
import shutil
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

from tests.benchmarks.harness import Budget

ROOT = Path(__file__).parents[2]
SETTINGS = ("NUMBA_CACHE_DIR", "STRUCTCOCO_CACHE", "OPENBLAS_NUM_THREADS", "MAKEFLAGS")


def bench_commands():
    environment = {name: value for name, value in os.environ.items() if name not in SETTINGS}
    with tempfile.TemporaryDirectory() as folder:

        def seconds(command):
            start = time.perf_counter()
            subprocess.run(
                command,
                shell=True,
                cwd=folder,
                env=environment,
                check=True,
                stdout=subprocess.DEVNULL,
            )
            return time.perf_counter() - start

        for name in subprocess.check_output(["git", "ls-files"], cwd=ROOT, text=True).splitlines():
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, Path(folder, name))
        seconds("make setup")
        cold = seconds("make book")
        yield Budget("make book, with nothing compiled or cached", 150, cold)
        warm = seconds("make book")
        yield Budget("make book again", 30, warm)
        times = [seconds(".venv/bin/structcoco --help") for _ in range(7)]
        yield Budget("structcoco --help", 0.3, statistics.median(times))
