"""Putting the runs' notebooks and exports in the results folder: all of them, or none."""

import json
import os
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

from structcoco.cli.notebooks import Job, Notebook
from structcoco.cli.runner import Run, running
from structcoco.display.escape import csv_cell
from structcoco.errors import InputError, StructCocoError


def reproduce(jobs: Sequence[Job], out: Path, *, swept: str | None = None) -> None:
    """Run the notebooks, and write their results only once all have succeeded."""
    notebooks = list(dict.fromkeys(job.notebook for job in jobs))
    if any((out / f"{notebook.name}.ipynb").resolve() == notebook.path for notebook in notebooks):
        raise InputError("--out", f"{out} holds the source notebooks; choose another folder")
    try:
        out.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=out).close()
    except OSError as error:
        raise InputError("--out", f"cannot write to {out}: {error.strerror}") from None
    try:
        with running(jobs) as results:
            runs = sorted(results, key=lambda run: jobs.index(run.job))
            if swept is None:
                publish(runs, out)
                return
            files: dict[Path, Path] = {}
            for notebook in notebooks:
                own = [run for run in runs if run.job.notebook == notebook]
                files |= _stacked(own, swept, out / notebook.name)
            _move(files, out)
    except OSError as error:
        cause = error.strerror or error
        raise StructCocoError(f"cannot write the results in {out}: {cause}") from None


def publish(runs: Sequence[Run], out: Path) -> None:
    """Each notebook, and beside it its exports and parameters. An earlier run's exports go."""
    files, earlier = {}, set()
    for run in runs:
        notebook = run.job.notebook
        target, folder = out / f"{notebook.name}.ipynb", out / notebook.name
        if parameters := notebook.defaults | run.job.parameters:
            (run.exports / "parameters.json").write_text(json.dumps(parameters, indent=1) + "\n")
        files[target] = run.executed
        files |= {folder / file.name: file for file in run.exports.iterdir()}
        earlier |= {folder / name for name in _exported(target)}
    _move(files, out)
    for file in earlier - files.keys():
        file.unlink(missing_ok=True)


def _exported(executed: Path) -> set[str]:
    try:
        names = [Path(exhibit["name"]).name for exhibit in Notebook(executed).exhibits]
    except (OSError, ValueError, KeyError):
        return set()
    return {name + suffix for name in names for suffix in (".csv", ".tex", ".png", ".pdf")}


def _stacked(runs: Sequence[Run], swept: str, folder: Path) -> dict[Path, Path]:
    """For each exhibit, one CSV of all the runs, led by the swept parameter."""
    import pandas as pd

    tables: dict[str, list[pd.DataFrame]] = {}
    for run in runs:
        for file in sorted(run.exports.glob("*.csv")):
            table = pd.read_csv(file, dtype=str, keep_default_na=False)
            value = csv_cell(run.job.parameters[swept])
            table.insert(0, f"swept {swept}" if swept in table else swept, value)
            tables.setdefault(f"{file.stem}-by-{swept}.csv", []).append(table)
    for name, parts in tables.items():
        pd.concat(parts).to_csv(runs[0].exports / name, index=False, encoding="utf-8-sig")
    return {folder / name: runs[0].exports / name for name in tables}


def _move(files: dict[Path, Path], out: Path) -> None:
    """Copy every file onto the results' disk, which may be full, before any takes its place."""
    out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".staging-", dir=out) as staging:
        copies = {target: Path(staging, str(number)) for number, target in enumerate(files)}
        for target, copy in copies.items():
            shutil.copyfile(files[target], copy)
        for target, copy in copies.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            os.replace(copy, target)
