"""Tables of closed-form cases, at a hundred thousand rows and at a million."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import structcoco
from structcoco.cli import output
from tests.benchmarks.harness import Comparison, Growth, Timing, measure, ratio

SIZES = 100_000, 1_000_000
# The command, which reports its own peak memory in the kilobytes that Linux counts.
COMMAND = (
    "import re; from structcoco.cli.main import main; main(standalone_mode=False); "
    "print(re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1])"
)


def banks(count):
    generator = np.random.default_rng(1)
    return (
        structcoco.example("hilscher-raviv")
        .iloc[np.zeros(count, int)]
        .reset_index(drop=True)
        .assign(
            asset_value=generator.uniform(105, 130, count).round(4),
            asset_volatility=generator.uniform(0.01, 0.09, count).round(6),
        )
    )


def assert_same_csv(*paths):
    tables = (pd.read_csv(path, float_precision="round_trip") for path in paths)
    pd.testing.assert_frame_equal(*tables, check_dtype=False, check_exact=True)


def bench_python():
    timings = [
        measure(lambda table=table: len(structcoco.value("hilscher-raviv", table)), repeats=2)
        for table in map(banks, SIZES)
    ]
    assert [timing.result for timing in timings] == list(SIZES)
    yield Growth("Hilscher–Raviv banks in a DataFrame", "100,000", "1,000,000 rows", *timings)


def bench_csv_to_csv():
    cases = banks(500_000)
    results = structcoco.value("hilscher-raviv", cases)
    with tempfile.TemporaryDirectory() as folder:
        source, ours, theirs = (Path(folder, f"{name}.csv") for name in ("in", "a", "b"))
        output.write(cases, source)

        # Tracing the memory of pandas' writer takes minutes. It works in chunks, so reading peaks.
        peer = measure(lambda: len(pd.read_csv(source)), repeats=1)
        start = time.perf_counter()
        results.to_csv(theirs, index=False, lineterminator="\r\n")
        seconds = peer.seconds + time.perf_counter() - start
        peer = Timing(seconds, seconds, peer.peak_megabytes, 1)
        timing = measure(
            lambda: output.write(structcoco.value("hilscher-raviv", source, jobs=1), ours),
            repeats=3,
        )
        assert_same_csv(ours, theirs)
    yield Comparison(
        "500,000 Hilscher–Raviv banks, read from CSV, valued and written as CSV",
        "pandas merely reading and writing the same tables",
        "2×",
        ratio(timing, peer) >= 2,
        timing,
        peer,
        "the files read back as the same table",
    )


def bench_files():
    if sys.platform != "linux":
        return
    timings = []
    with tempfile.TemporaryDirectory() as folder:
        for count in (1, *SIZES):
            banks(count).to_csv(Path(folder, "banks.csv"), index=False)
            arguments = ["value", "hilscher-raviv", "banks.csv", "--out", "out.csv", "--jobs", "1"]
            start = time.perf_counter()
            done = subprocess.run(
                [sys.executable, "-c", COMMAND, *arguments], cwd=folder, capture_output=True
            )
            seconds = time.perf_counter() - start
            assert Path(folder, "out.csv").read_bytes().count(b"\n") == count + 1
            timings.append(Timing(seconds, seconds, int(done.stdout) / 1000, 1))
    work = "The same from CSV to CSV, as a whole process"
    yield Growth(work, "100,000", "1,000,000 rows", *timings[1:])
