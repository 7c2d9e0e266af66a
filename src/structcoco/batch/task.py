"""From a table of cases to a table of results."""

import sys
from concurrent.futures import Executor
from functools import partial
from operator import attrgetter
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from structcoco.batch.checkpoint import Checkpoint
from structcoco.batch.cluster import Stopped
from structcoco.batch.running import Outcome, attempt, run_all
from structcoco.errors import InputError, Problem, StructCocoError
from structcoco.fields import check, integer
from structcoco.inputs.cases import Source, read_cases
from structcoco.inputs.files import FilePath
from structcoco.inputs.table import note
from structcoco.models import Model
from structcoco.numerics.streams import map_threads


class Task:
    """A model's work on one table, which is read and validated at once.

    Parameters
    ----------
    name
        By which a checkpoint knows its rows.
    related
        Models whose results the table may hold, from an earlier run.
    **reading
        Options of `read_cases`.

    Attributes
    ----------
    failures
        The error of each case that has no results, by its position.
    stopped
        Why the batch ended early, if it did. That is also the error of each case that it left.
    """

    def __init__(
        self, model: Model, source: Source, name: str, related: list[Model | None], **reading: Any
    ) -> None:
        self.model, self.name = model, name
        models = filter(None, [model, *related])
        self.result_names = {"note", "error"}.union(*({*m.outputs, *m.known} for m in models))
        self.failures: dict[int, StructCocoError] = {}
        self.stopped: Stopped | None = None
        self._rows: dict[int, Any] = {}
        self.cases = cases = read_cases(
            source, model.inputs, model.vectorised, self.result_names, **reading
        )
        self._numbers = np.full((len(model.outputs) * model.vectorised, len(cases.rows)), np.nan)
        self._left = np.ones(len(cases.rows), bool)
        for name, cells in cases.table.filter(model.together).items():
            if 0 < cells.count() < len(cells):
                cause = "is blank, though other rows name one; fill it in for every row"
                raise InputError(Problem(name, cause, row) for row in cases.rows[cells.isna()])

    def run(
        self,
        executor: Executor | None = None,
        jobs: int | None = None,
        checkpoint: FilePath | None = None,
        progress: bool = False,
        optional: bool = False,
    ) -> pd.DataFrame:
        """The results by each case's position. A long model has several rows for one case.

        The work goes on if an `optional` checkpoint cannot be kept.
        """
        model = self.model
        groups = []
        if jobs is not None:
            jobs = check("jobs", jobs, integer("", at_least=1, at_most=1024))
        # Closed forms are too quick to need a checkpoint.
        kept = checkpoint and not model.vectorised and Checkpoint(checkpoint, self.name, optional)
        for positions, inputs in self._together() if model.together else self.cases.groups:
            if kept and (stored := kept.get(inputs)) is not None:
                self._store(positions, inputs, stored)
            else:
                groups.append((positions, inputs))
        if progress and not self._left.all():
            print(
                f"Resuming: {(~self._left).sum():,} of {len(self._left):,} rows are done",
                file=sys.stderr,
            )
        bar = tqdm(
            total=self._left.sum(), unit="case", delay=1, mininterval=2, disable=not progress
        )

        def keep(index: int, outcome: Outcome) -> None:
            positions, inputs = groups[index]
            if kept and not isinstance(outcome, StructCocoError):
                kept.put(inputs, outcome)
            self._store(positions, inputs, outcome)
            bar.update(len(positions))

        work = [inputs for _, inputs in groups]
        try:
            if model.vectorised and not executor:  # Closed forms release the GIL, so threads serve.
                apply: Any = map if len(work) == 1 or jobs == 1 else map_threads
                for index, outcome in enumerate(apply(partial(attempt, model.evaluate), work)):
                    keep(index, outcome)
            else:
                run_all(model.evaluate, work, keep, executor, jobs)
        except Stopped as error:
            self.stopped = error
            self.failures |= dict.fromkeys(np.flatnonzero(self._left), error)
        finally:
            bar.close()
        return self._results()

    def _together(self) -> list[tuple[np.ndarray, Any]]:
        """The rows that agree in `model.together`, as one case each, wherever they stand."""
        groups: dict[Any, dict[int, Any]] = {}
        for (position,), inputs in self.cases.groups:
            label = attrgetter(*self.model.together)(inputs)
            groups.setdefault(label, {})[position] = inputs
        return [(np.array(list(rows)), tuple(rows.values())) for rows in groups.values()]

    def _store(self, positions: np.ndarray, inputs: Any, outcome: Outcome) -> None:
        self._left[positions] = False
        if not isinstance(outcome, StructCocoError):
            if self.model.vectorised:
                for name, column in zip(self.model.outputs, self._numbers, strict=True):
                    column[positions] = outcome[name]
            elif self.model.together:
                self._rows |= pd.DataFrame(outcome, positions).to_dict("index")
            else:
                self._rows[positions[0]] = outcome
        elif self.model.vectorised and len(positions) > 1:
            # Halve a block that failed until the rows at fault stand alone.
            for half in np.array_split(np.arange(len(positions)), 2):
                part = inputs.replace(**{k: v[half] for k, v in vars(inputs).items() if np.ndim(v)})
                self._store(positions[half], part, attempt(self.model.evaluate, part))
        else:
            self.failures |= dict.fromkeys(positions, outcome)

    def error(self) -> StructCocoError | None:
        """All the failures as one error. It is an `InputError` if any case proved impossible."""
        rows = InputError(
            Problem(problem.field, problem.cause, self.cases.rows[position])
            for position, error in sorted(self.failures.items())
            for problem in getattr(error, "problems", [Problem("", str(error))])
        )
        if any(isinstance(error, InputError) for error in self.failures.values()):
            return rows
        return StructCocoError(rows) if self.failures else None

    def _results(self) -> pd.DataFrame:
        model = self.model
        if model.vectorised:
            table = pd.DataFrame(self._numbers.T, columns=[*model.outputs], copy=False)
        else:
            table = pd.DataFrame(self._rows.values(), self._rows)
            table = table.reindex(range(len(self._left))).dropna(axis=1, how="all")
        # A result that applies to no case is left out, unless a note or an error explains the gap.
        explained = table.empty or (not model.sparse and ("note" in table or self.failures))
        names = [name for name in model.outputs if explained or name in table]
        table = table.reindex(columns=names + sorted(set(table) - set(names)))
        if self.failures:
            table["error"] = pd.Series(self.failures).map(str).str.replace("\n", "; ")
        if "converged" in table and (failed := table["converged"].eq(False).sum()):
            note(
                f"the fit failed in {failed:,} of {len(table):,} rows, whose fitted values are not "
                "results; see the column converged"
            )
        return table.explode(names).infer_objects() if model.long else table

    def beside_cases(self, results: pd.DataFrame) -> pd.DataFrame:
        """The cases, then the results. A given column with a result's name gains a prefix."""
        given = self.cases.table[self.cases.carried] if self.model.translates else self.cases.table
        renamed = {}
        for name in given:
            if name in results or (name in self.result_names and name in self.cases.carried):
                renamed[name] = f"given_{name}"
                while renamed[name] in given:
                    renamed[name] = f"given_{renamed[name]}"
        return given.rename(columns=renamed).join(results)
