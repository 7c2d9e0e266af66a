"""``make bench``: run the benchmarks, and record them for the book's speed page.

Each function runs in a new process with an empty numba cache, so its first call shows compilation.
Name modules to run only those, as in ``make bench ONLY=meng``; the others keep their figures.
"""

import dataclasses
import datetime
import importlib
import json
import os
import platform
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import joblib

HERE = Path(__file__).parent
RESULTS = HERE.parents[1] / "book" / "guide" / "speed.json"
# Targets are printed for whoever runs the benchmarks. The book gives only what was measured.
TARGETS = ("target", "met", "limit")


def plain(value):
    """A record as JSON, without the answers that its timings carry."""
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value) if field.name != "result"]
        return {name: plain(getattr(value, name)) for name in names}
    value = value.item() if hasattr(value, "item") else value
    return float(f"{value:.4g}") if isinstance(value, float) else value


def run_here(module, function, out):
    records = getattr(importlib.import_module(f"tests.benchmarks.{module}"), function)()
    Path(out).write_text(json.dumps([{"kind": type(r).__name__} | plain(r) for r in records]))


def run_apart(module, function):
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "records.json")
        fresh = {"NUMBA_CACHE_DIR": folder, "STRUCTCOCO_CACHE": folder, "OPENBLAS_NUM_THREADS": "1"}
        command = [sys.executable, "-m", "tests.benchmarks", "--here", module, function, out]
        subprocess.run(command, env=os.environ | fresh, check=True)
        return json.loads(out.read_text())


def describe(record):
    if record["kind"] == "Budget":
        return f"{record['seconds']:.3g} s (target {record['limit']:g} s)"
    if record["kind"] == "Wait":
        waits = (record[when] for when in ("first", "later"))
        return ", then ".join(f"{x:.3g} s ({x / record['unit']:.1f} units)" for x in waits)
    if record["kind"] == "Growth":
        return " to ".join(
            f"{record[size]['seconds']:.3g} s, {record[size]['peak_megabytes']:.3g} MB"
            for size in ("usual", "larger")
        )
    ours, peer = record["ours"], record["peer"]
    ratio = f"{record['scale'] * peer['seconds'] / ours['seconds']:,.1f}x, " if peer else ""
    return (
        f"{ratio}{ours['seconds']:.3g} s on {ours['threads']} thread(s), "
        f"{ours['peak_megabytes']:.3g} MB, first call {ours['first_call_seconds']:.3g} s; "
        f"target {record['target']} {'met' if record['met'] else 'MISSED'}; {record['agreement']}"
    )


def machine():
    info = Path("/proc/cpuinfo")
    name = re.search(r"model name\s*: (.+)", info.read_text()) if info.exists() else None
    processor = name[1] if name else platform.processor() or platform.machine()
    return (
        f"{joblib.cpu_count()} cores ({processor}), {platform.system()}, "
        f"Python {platform.python_version()}"
    )


def main(only):
    paths = {path.stem.removeprefix("bench_"): path for path in sorted(HERE.glob("bench_*.py"))}
    if unknown := set(only) - set(paths):
        sys.exit(f"Unknown: {', '.join(unknown)}. Choose from {', '.join(paths)}.")
    results = json.loads(RESULTS.read_text())["benchmarks"] if RESULTS.exists() else {}
    for name in only or paths:
        results[name] = []
        for function in re.findall(r"^def (bench_\w+)", paths[name].read_text(), re.MULTILINE):
            for record in run_apart(paths[name].stem, function):
                results[name].append(record)
                if record["kind"] != "Tradeoff":
                    print(f"{record['work']}\n    {describe(record)}", flush=True)
        # After each module, so that a later failure loses nothing.
        save({name: results[name] for name in paths if name in results})


def save(results):
    benchmarks = {
        name: [{k: v for k, v in record.items() if k not in TARGETS} for record in records]
        for name, records in results.items()
    }
    measured = {"date": str(datetime.date.today()), "machine": machine(), "benchmarks": benchmarks}
    RESULTS.write_text(json.dumps(measured, indent=1) + "\n")


if __name__ == "__main__":
    run_here(*sys.argv[2:]) if sys.argv[1:2] == ["--here"] else main(sys.argv[1:])
