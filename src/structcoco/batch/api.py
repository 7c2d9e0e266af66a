"""`structcoco.value`, `structcoco.calibrate`, `structcoco.compare` and `structcoco.example`."""

import dataclasses
from typing import Any

import pandas as pd

from structcoco.batch.cluster import Stopped
from structcoco.batch.task import Task
from structcoco.errors import InputError
from structcoco.inputs.cases import Source
from structcoco.inputs.table import note
from structcoco.models import COMPARISON, DEFAULT_CALIBRATION, load, load_calibration


def value(model: str, cases: Source, **options: Any) -> pd.DataFrame:
    """Value one case a row.

    Parameters
    ----------
    model
        One of `structcoco.models.MODEL_NAMES`, which ``structcoco value --help`` lists.
    cases
        A DataFrame, a list of dictionaries, or a file: CSV, TSV, xlsx, JSON, Parquet or Stata.
    **options
        The model's own, which ``structcoco value --help`` and its page of columns list, such as
        ``sensitivities=True``; and those below.

    Other Parameters
    ----------------
    executor
        Where the work runs, such as a Dask client's ``get_executor()``.
    jobs
        With no executor, the number of processes. By default, a long batch uses every core.
    checkpoint
        A file that keeps finished rows. A later call with the same file computes only the others.
    progress
        Whether to show a progress bar.
    decimal, encoding, sheet
        The decimal mark, the text encoding and the worksheet, where a file leaves them unclear.
    day_first
        Whether 03/04/2027 is in April, where no other date settles it.

    Returns
    -------
    pandas.DataFrame
        The given columns, then the results. A given column with the name of any result gains the
        prefix ``given_``. A row whose method fails has its cause under ``error``, and a warning
        says so.

    Raises
    ------
    InputError
        With every bad cell, before any work. If a case proves impossible only during the work, the
        others are finished first, and the error's ``results`` holds them.
    StructCocoError
        If the workers, the cluster or the checkpoint's disk fail. Its ``results`` holds the rows
        that were finished.

    Examples
    --------
    >>> import structcoco
    >>> banks = structcoco.example("hilscher-raviv")
    >>> structcoco.value("hilscher-raviv", banks)[["name", "coco"]].round(3)
                 name   coco
    0       base case  2.875
    1  riskier assets  3.083
    2      write-down  2.046
    """
    return _frame(model, cases, **options)


def calibrate(banks: Source, *, model: str = DEFAULT_CALIBRATION, **options: Any) -> pd.DataFrame:
    """Fit a model to market quotes. The results are valid cases for `value`.

    Parameters
    ----------
    banks
        A table, as for `value`. ``example("calibrate")`` shows the columns for the default model,
        which fits each row's bank, and ``example("calibrate-MODEL")`` those for another.
    model
        A model that has a calibration.
    **options
        The calibration's own, which ``structcoco calibrate --help`` lists, such as
        ``process="gbm"``; and those of `value` for reading and running.

    Returns
    -------
    pandas.DataFrame
        As for `value`, which also gives the errors. A warning says if a fit did not converge.
    """
    return _frame(model, banks, calibrating=True, **options)


def compare(banks: Source, *, inputs: str | None = None, **options: Any) -> pd.DataFrame:
    """Put each bank through every model.

    Parameters
    ----------
    banks
        A table, as for `value`. Each row states a bank and its CoCo in the terms of an annual
        report and a term sheet. ``example("compare")`` shows the columns.
    inputs
        A model's name. The result is then each bank in that model's own inputs, ready for `value`.
    **options
        Those of `value` for reading and running.

    Returns
    -------
    pandas.DataFrame
        The given columns, then a row for each bank and ``model``, with its ``par_spread``,
        ``conversion_probability``, ``horizon`` and ``equity_vega``. Where a model cannot state a
        bank, its results are blank and ``note`` says why.

    Examples
    --------
    >>> import structcoco
    >>> results = structcoco.compare(structcoco.example("compare").head(1))
    >>> results[["model", "par_spread"]].head(3).round(4)
                   model  par_spread
    0     hilscher-raviv      0.0338
    0               meng      0.0298
    0  credit-derivative      0.0393
    """
    return _frame(COMPARISON, banks, inputs=inputs, **options)


def example(model: str) -> pd.DataFrame:
    """A few valid cases.

    Parameters
    ----------
    model
        A model's name for `value`; "calibrate" or "calibrate-MODEL" for `calibrate`; "compare" for
        `compare`.

    Returns
    -------
    pandas.DataFrame
        One case a row, each with a ``name``.
    """
    if model.startswith("calibrate"):
        chosen = load_calibration(model.partition("-")[2] or DEFAULT_CALIBRATION)
    else:
        chosen = load(model)
    defaults = {
        field.name: field.default
        for field in dataclasses.fields(chosen.inputs)
        if isinstance(field.default, int | float | str)
    }
    return pd.DataFrame(chosen.example).fillna(defaults)


def read_task(model: str, source: Source, calibrating: bool = False, **options: Any) -> Task:
    """A model's valuation or calibration of a table. `options` are the reader's and the model's."""
    for_reader = ("decimal", "encoding", "sheet", "day_first", "check_count")
    reading = {name: options.pop(name) for name in for_reader if name in options}
    chosen = (load_calibration if calibrating else load)(model, **options)
    name = repr([model, calibrating, sorted(item for item in options.items() if item[1])])
    return Task(chosen, source, name, [load(model), load(model).calibration], **reading)


def _frame(model: str, source: Source, **options: Any) -> pd.DataFrame:
    for_run = ("executor", "jobs", "checkpoint", "progress")
    running = {name: options.pop(name) for name in for_run if name in options}
    task = read_task(model, source, **options)
    table = task.beside_cases(task.run(**running))
    if isinstance(source, pd.DataFrame):
        table.index = source.index[table.index]
    error = task.stopped or task.error()
    if isinstance(error, InputError | Stopped):
        error.results = table
        raise error
    if error:
        note(f"{len(task.failures):,} of {len(table):,} rows failed; see the column error")
    return table
