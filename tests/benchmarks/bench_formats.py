"""Writing a table of results in each format, and reading cases from Parquet."""

import tempfile
from pathlib import Path

import pandas as pd

import structcoco
from structcoco.cli import output
from tests.benchmarks.bench_tables import assert_same_csv, banks
from tests.benchmarks.harness import Comparison, ratio, side_by_side

MODEL = "hilscher-raviv"


def bench_csv_writer():
    results = structcoco.value(MODEL, banks(100_000))
    with tempfile.TemporaryDirectory() as folder:
        ours, theirs = Path(folder, "ours.csv"), Path(folder, "theirs.csv")
        timings = side_by_side(
            lambda: output.write(results, ours),
            lambda: results.to_csv(theirs, index=False, lineterminator="\r\n"),
            repeats=2,
        )
        assert_same_csv(ours, theirs)
    met = ratio(*timings) >= 2
    work = "Writing 100,000 rows of results as CSV"
    yield Comparison(work, "pandas", "2×", met, *timings, "both read back as the same table")


def bench_xlsx_writer():
    results = structcoco.value(MODEL, banks(5_000))
    with tempfile.TemporaryDirectory() as folder:
        ours, theirs = Path(folder, "ours.xlsx"), Path(folder, "theirs.xlsx")
        timings = side_by_side(
            lambda: output.write(results, ours),
            lambda: results.to_excel(theirs, index=False, engine="openpyxl"),
            repeats=2,
        )
        again = pd.read_excel(ours, engine="openpyxl")
    pd.testing.assert_frame_equal(again, results, check_dtype=False, rtol=1e-15, atol=0)
    met = ratio(*timings) >= 1
    work, agreement = "Writing 5,000 rows as xlsx", "openpyxl reads back 16 digits"
    yield Comparison(work, "pandas with openpyxl", "1×", met, *timings, agreement)


def bench_parquet():
    with tempfile.TemporaryDirectory() as folder:
        source, ours, theirs = (Path(folder, f"{name}.parquet") for name in ("in", "a", "b"))
        banks(500_000).to_parquet(source)
        timings = side_by_side(
            lambda: output.write(structcoco.value(MODEL, source, jobs=1), ours),
            lambda: structcoco.value(MODEL, pd.read_parquet(source), jobs=1).to_parquet(theirs),
            repeats=3,
        )
        pd.testing.assert_frame_equal(*map(pd.read_parquet, (ours, theirs)), check_exact=True)
    yield Comparison(
        "500,000 Hilscher–Raviv banks, Parquet to Parquet",
        "The DataFrame call, with pandas reading and writing",
        "1×",
        ratio(*timings) >= 1,
        *timings,
        "the tables are equal",
    )
