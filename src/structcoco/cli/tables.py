"""What ``value``, ``calibrate`` and ``example`` do."""

import hashlib
import sys
import textwrap
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import Any

import click
import pandas as pd

from structcoco.batch import cluster
from structcoco.batch.api import example, read_task
from structcoco.batch.task import Task
from structcoco.cli import output
from structcoco.cli.extras import require
from structcoco.errors import InputError, StructCocoError
from structcoco.locations import cache_folder
from structcoco.numerics.jit import announce_compiling

_MOST_NOTES = 20


def print_example(model: str) -> None:
    """CSV, or JSON where some inputs are lists."""
    table = example(model)
    if table.map(lambda cell: isinstance(cell, list | tuple)).any(axis=None):
        sys.stdout.writelines(output.json_lines(table))
    else:
        click.echo(table.to_csv(index=False, lineterminator="\n", float_format="%.12g"), nl=False)


def run(
    model: str,
    file: Path,
    as_json: bool,
    out: Path | None,
    jobs: int | None,
    scheduler: str | None,
    checkpoint: Path | None,
    **options: Any,
) -> None:
    """Read, compute and write. Rows that failed are reported after the others are safe."""
    if scheduler:
        require("dask", "distributed")
    if out:
        output.check_target(out, file)
        if checkpoint and checkpoint.resolve() == out.resolve():
            raise InputError("--checkpoint", "must not be the --out file")
    task = read_task(model, file, check_count=partial(output.check_rows, out), **options)
    automatic = not checkpoint
    if task.model.vectorised:
        checkpoint = None
    elif automatic and len(task.cases.rows) > 1:
        digest = hashlib.sha256(ascii([task.name, file.resolve()]).encode()).hexdigest()
        checkpoint = Path(f"{out or cache_folder() / 'batches' / digest}.partial")
    kept = f" Finished rows are in {checkpoint}; the same command resumes." if checkpoint else ""
    try:
        with (
            announce_compiling(),
            cluster.connected(scheduler) if scheduler else nullcontext() as executor,
        ):
            results = task.run(executor, jobs, checkpoint, True, optional=automatic and not out)
        if task.stopped:
            raise StructCocoError(f"{task.stopped}.{kept}")
        table = task.beside_cases(results)
        if out:
            output.write(
                _for_latex(task, table, results) if out.suffix.lower() == ".tex" else table, out
            )
        if as_json:
            sys.stdout.writelines(output.json_lines(table))
        elif not out:
            _print(task, table, results)
    except KeyboardInterrupt as interruption:
        interruption.add_note(kept)
        raise
    if "note" in results:
        _print_notes(results["note"], err=bool(out or as_json))
    if out:
        click.echo(f"Results are in {out}", err=True)
    if error := task.error():
        click.echo(
            f"{len(task.failures):,} of {len(task.cases.rows):,} rows have no result.", err=True
        )
        raise error
    if automatic and checkpoint and checkpoint.exists():
        checkpoint.unlink()


def _differing(given: pd.DataFrame) -> list[Any]:
    """The name, and the columns that tell the rows apart."""
    return [name for name in given if name == "name" or given[name].map(str).nunique() > 1]


def _for_latex(task: Task, table: pd.DataFrame, results: pd.DataFrame) -> pd.DataFrame:
    """What tells the rows apart, and the results. The caption gives the other inputs."""
    table = _to_read(table)
    shared = table.drop(columns=[*_differing(table), *results]).iloc[0]
    table = table.drop(columns=shared.index)
    listed = ", ".join(f"{name} {cell}" for name, cell in shared.dropna().items())
    table.attrs["caption"] = f"{task.model.title}. In every case: {listed}."
    return table


def _print(task: Task, table: pd.DataFrame, results: pd.DataFrame) -> None:
    """The columns that are no inputs, or the few that the model names."""
    model = task.model
    table = _to_read(table).drop(columns=["note", "error"], errors="ignore")
    shown = [name for name in table if name in task.cases.carried or name in results]
    if model.headline:
        shown = [
            *_differing(table.filter(["name", *model.together])),
            *results.filter(model.headline),
        ]
    click.echo(output.readable(table[shown]).text())
    if "unidentified" in table and table["unidentified"].dropna().any():
        click.echo("* unidentified: the quotes leave this value free, so it is not a result")


def _to_read(table: pd.DataFrame) -> pd.DataFrame:
    """Less old results, and with a star on each value that its row calls unidentified."""
    table = table.filter(regex="^(?!given_)").astype(object)
    for row, names in table.get("unidentified", pd.Series()).dropna().items():
        for name in set(names) & set(table):
            table.loc[row, name] = f"{table.loc[row, name]:.7g}*"
    return table


def _print_notes(notes: pd.Series, *, err: bool) -> None:
    """Each distinct note once, with the first cases that have it."""
    groups = list(notes.groupby(notes.replace("", None), sort=False))
    for text, cases in groups[:_MOST_NOTES]:
        numbers = textwrap.shorten(", ".join(map(str, cases.index.unique() + 1)), 40)
        click.echo(f"note, case {numbers}: {text!r}", err=err)
    if groups[_MOST_NOTES:]:
        click.echo("There are more notes, which --out and --json hold.", err=err)
