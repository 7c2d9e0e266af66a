"""Running a notebook's cells in this process, without drawing, to see what its results are."""

import contextlib
import io
import re
import warnings

import numpy as np
import pandas as pd
import pytest

from structcoco.display import page
from structcoco.display.digest import figure_digest

_MARKS = re.compile(r"\d+:-?\d+e-?\d+")


class Changed(BaseException):
    """A result is not what the defaults give, so the other cells need not run."""


def results(cells, parameters=None, against=None):
    """Each result's numbers by its name. Raises `Changed` at the first that `against` lacks."""
    found = {}

    def record(name, numbers):
        found[name] = numbers
        if against is not None and against.get(name) != numbers:
            raise Changed(name)

    def table(self, name, frame, caption, *, printed=(), inputs=False, **_):
        if not inputs:
            frame = frame.drop(columns=list(printed), errors="ignore")
            record(name, pd.DataFrame(frame.to_numpy()).map(_rounded).to_csv())

    def figure(self, name, drawn, caption, **_):
        record(name, _MARKS.findall(figure_digest(drawn, 9)))

    def slider(self, name, x, frames, caption, **_):
        curves = [x, *(frame[curve] for frame in frames.values() for curve in frame)]
        record(name, [_rounded(value) for value in np.concatenate(curves)])

    with (
        pytest.MonkeyPatch.context() as patch,
        contextlib.redirect_stdout(io.StringIO()),
        warnings.catch_warnings(action="ignore"),
    ):
        patch.setattr(page, "_show", lambda *_, **__: None)
        for name, method in {"table": table, "data": table, "figure": figure}.items():
            patch.setattr(page.Page, name, method)
        patch.setattr(page.Page, "slider", slider)
        namespace = {"__name__": "notebook", "display": print}
        for cell in cells:
            if cell["cell_type"] == "code":
                exec("".join(cell["source"]), namespace)
                if "parameters" in cell["metadata"].get("tags", ()):
                    namespace |= parameters or {}
    return found


def _rounded(value):
    return f"{value:.9g}" if isinstance(value, float) else str(value)
