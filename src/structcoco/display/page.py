"""What a notebook shows: computed prose, tables, figures and ledger rows.

Each output holds text that nbval compares, and metadata from which the book lays it out and the
ledger gathers its rows. Each table and figure is also exported, if `exports` has a folder.
"""

import base64
import io
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from structcoco.display import escape, exports, ledger_tables, sliders
from structcoco.display.digest import figure_digest
from structcoco.display.tables import TextTable
from structcoco.ledger import Reconstruction, Row, Slip
from structcoco.ledger.exhibits import exhibits, place
from structcoco.ledger.report import as_record, row_text, tally

Units = Mapping[str, str] | None

_PAPER_EXHIBIT = re.compile(r"(table|figure)-(\d[\w-]*)")


class Page:
    """A notebook's outputs.

    Parameters
    ----------
    as_printed
        Whether the notebook runs on the book's own inputs, as in ``lambda: bank == BASE``. It is
        asked before each output, so it sees what a reader changes in a later cell. If it is false,
        the page says so, and shows no printed value, verdict or finding.
    units
        The unit of each column that the page's frames have, as in ``{"coupon": "%"}``. A pure
        number has "".

    Notes
    -----
    An exhibit's `name` is its file name and its anchor. "table-4" and "figure-2-1" are headed
    "Table 4" and "Figure 2.1", after the paper. Captions and text are Markdown; cells are text. An
    exhibit that only some parameters reach takes its own `as_printed`, true or false.
    """

    def __init__(
        self,
        *,
        as_printed: Callable[[], bool] = lambda: True,
        units: Units = None,
    ) -> None:
        self._test = as_printed
        self._units = dict(units or {})
        self._unchanged = True
        self._warnings: list[str] = []
        self._last_exhibit = ""
        _ = self.as_printed  # A page that starts from other inputs says so first.

    @property
    def as_printed(self) -> bool:
        """Whether the inputs are still the book's own.

        Once an input has changed, later results may rest on it, even if it changes back.
        """
        if self._unchanged and not self._test():
            self._unchanged = False
            self.text(
                "**These results use your parameters, not the paper's.** "
                "They are not compared with anything that it prints."
            )
        return self._unchanged

    def text(self, markdown: str) -> None:
        """Prose with computed numbers, which holds for any parameters."""
        _show({"text/markdown": markdown}, kind="text")

    def finding(self, markdown: str) -> None:
        """Prose that compares with the paper, or holds only for the book's inputs."""
        if self.as_printed:
            self.text(markdown)

    def warn(self, text: str) -> None:
        """Plain text that the terminal, and every export that follows, must carry too."""
        self._warnings.append(text)
        _show({"text/markdown": f"**Note.** {escape.markdown(text)}"}, kind="text", warning=text)

    def table(
        self,
        name: str,
        frame: pd.DataFrame,
        caption: str,
        *,
        layout: pd.DataFrame | None = None,
        units: Units = None,
        formats: str | Mapping[str, str] | None = None,
        printed: Iterable[str] = (),
        missing: str | None = None,
        stand_ins: Iterable[str] = (),
        symbols: Mapping[str, str] | None = None,
        links: Mapping[str, str] | None = None,
        html: str | None = None,
        inputs: bool = False,
        as_printed: bool | None = None,
        **described: Any,
    ) -> None:
        """Show a whole table, and export it as CSV and LaTeX.

        Parameters
        ----------
        frame
            The tidy numbers, which become the CSV.
        layout
            The same numbers as the page and LaTeX show them, if not as in `frame`. Its headers or
            the caption must give the units.
        formats, missing
            A format for all the floats shown, or one for each column; and the text of a gap.
        printed
            The columns, of either frame, that belong to the comparison with the paper.
        stand_ins
            Words that take the place of a number, and are aligned as one.
        symbols
            What to show for a header or cell, with mathematics: ``{"R_S, %": "$R_S$, %"}``.
        links
            The address that a cell leads to, by its text.
        html
            What a browser shows in place of the plain table.
        inputs
            Whether the table only restates the parameters, and so is no result of them.
        """
        as_printed = self.as_printed if as_printed is None else as_printed
        hidden = [] if as_printed else list(printed)
        units = self._units | dict(units or {})
        frame = _flat(name, frame, hidden)
        shown = frame if layout is None else _flat(name, layout, hidden)
        table = replace(
            TextTable.of(shown, formats or {}, missing),
            header=list(map(str, exports.with_units(frame, units) if layout is None else shown)),
            stand_ins=frozenset(stand_ins),
            symbols=symbols or {},
            links=links or {},
        )
        caption = self._caption(name, caption, as_printed)
        described |= self._export(name, frame, units)
        _show({"text/markdown": caption}, kind="caption")
        data = {"text/html": html or table.html(), "text/plain": table.text()}
        _show(data, kind="table", name=name, caption=caption, **described)
        if target := exports.path(f"{name}.tex"):
            heading = " ".join(
                [escape.markdown_to_latex(caption), *map(escape.latex, self._warnings)]
            )
            target.write_text(table.latex(caption=heading, label=f"tab:{name}"), encoding="utf-8")

    def data(self, name: str, frame: pd.DataFrame, label: str, *, units: Units = None) -> None:
        """Offer a table as a CSV file, without showing it."""
        label = self._caption(name, label, self.as_printed)
        described = self._export(name, frame, units)
        text = f"{name}.csv: {len(frame)} rows"
        _show({"text/plain": text}, kind="data", name=name, caption=label, **described)

    def figure(
        self,
        name: str,
        figure: Figure,
        caption: str,
        *,
        alt: str,
        data: pd.DataFrame | None = None,
        units: Units = None,
        printed: Iterable[str] = (),
        digits: int = 6,
        as_printed: bool | None = None,
        **described: Any,
    ) -> None:
        """Show a figure, and export it as PNG and PDF, and its numbers as CSV.

        Parameters
        ----------
        data
            The tidy numbers that it draws. Only a diagram, or a figure of outside data, has none.
        digits
            How many digits of the drawn data are the same on every machine.
        """
        as_printed = self.as_printed if as_printed is None else as_printed
        caption = self._caption(name, caption, as_printed)
        if data is not None:
            data = _flat(name, data, [] if as_printed else list(printed))
            described |= self._export(name, data, units)
        digest = figure_digest(figure, digits)
        # With a layout engine, matplotlib would draw the figure once more for each format.
        figure.dpi = 150
        if engine := figure.get_layout_engine():
            engine.execute(figure)
            figure.set_layout_engine(None)
        png = io.BytesIO()
        figure.savefig(png, format="png", dpi=150, metadata={"Software": None})
        picture = {"image/png": base64.b64encode(png.getvalue()).decode(), "text/plain": digest}
        _show(picture, kind="figure", name=name, caption=caption, alt=alt, **described)
        _show({"text/markdown": caption}, kind="caption")
        if target := exports.path(f"{name}.png"):
            target.write_bytes(png.getvalue())
            figure.savefig(target.with_suffix(".pdf"), dpi=200, metadata={"CreationDate": None})

    def slider(
        self,
        name: str,
        x: ArrayLike,
        frames: Mapping[str, Mapping[str, ArrayLike]],
        caption: str,
        *,
        parameter: str,
        start: str,
        x_label: str,
        y_label: str,
        alt: str,
        digits: int = 6,
    ) -> None:
        """Curves that move with a parameter. `frames` maps each of its values to curves by name.

        Every value has the same curves, and NaN leaves a gap. The site shows a slider. Jupyter and
        the PDF show the value `start`, with the others faint behind it. Both labels give units.
        """
        slider = sliders.Slider(x, frames, parameter, start, x_label, y_label)
        self.figure(
            name,
            slider.figure(),
            caption,
            alt=alt,
            data=slider.frame(),
            units={x_label: "", y_label: ""},
            digits=digits,
            slider=slider.for_site(digits),
        )

    def record(self, rows: Iterable[Row]) -> None:
        """Enter rows in the ledger, linked to the exhibit above. `rows` may be a generator, which
        then runs only on the book's own inputs."""
        if self.as_printed:
            rows = list(rows)
            counted = f"*[Checks against the paper](../scorecard/ledger.ipynb): {tally(rows)}.*"
            data = {"text/markdown": counted, "text/plain": "\n".join(map(row_text, rows))}
            _show(data, kind="rows", rows=list(map(asdict, rows)), under=self._last_exhibit)

    def summary(self, rows: Sequence[Row]) -> None:
        """The outcome for each of the paper's tables, figures and sections."""
        if self.as_printed:
            judged = exhibits(rows)
            caption = (
                "What reproduced, and how many of the numbers and statements that we checked agree "
                "with the paper. Each name leads to our version, and the "
                "[scorecard](../scorecard/index.ipynb) explains the outcomes."
            )
            links = {exhibit.title: f"../{exhibit.link}" for exhibit in judged}
            self.table("verdicts", ledger_tables.exhibits_table(judged), caption, links=links)

    def reconstruction(self, name: str, reconstruction: Reconstruction) -> None:
        """Our account of what the authors ran, with the evidence for each part."""
        if self.as_printed:
            parts = pd.DataFrame(reconstruction.parts, columns=["What we changed", "Evidence"])
            caption = f'Our reconstruction "{reconstruction.name}" ({reconstruction.kind}).'
            self.table(name, parts, caption, reconstruction=reconstruction.name)

    def ledger(self, name: str, rows: Sequence[Row], caption: str) -> None:
        """Show ledger rows: printed, computed, verdict and cause. It does not record them."""
        if self.as_printed:
            layout = ledger_tables.rows_table(rows)
            places = list(dict.fromkeys(map(place, rows)))
            records = pd.DataFrame(map(as_record, rows), dtype=object)
            self.table(name, records, caption, layout=layout, places=places)

    def slips(self, slips: Sequence[Slip]) -> None:
        """Show and record the paper's slips, each with its size."""
        if self.as_printed:
            records = list(map(asdict, slips))
            table = pd.DataFrame(records).set_axis(["Where", "Slip", "Effect"], axis=1)
            caption = "Formulas and statements that contradict the paper's own definitions."
            self.table("slips", table, caption, slips=records)

    def _caption(self, name: str, caption: str, as_printed: bool) -> str:
        if not re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*", name):
            raise ValueError(f"exhibit name {name!r} must be lower-case words joined by hyphens")
        self._last_exhibit = name
        if match := _PAPER_EXHIBIT.fullmatch(name):
            parts = [part.upper() for part in match[2].split("-") if part[0].isdigit()]
            title = f"{match[1].capitalize()} {'.'.join(parts)}"
            return f"**{title}{'' if as_printed else ', with your parameters'}.** {caption}"
        return caption

    def _export(self, name: str, frame: pd.DataFrame, units: Units) -> dict[str, Any]:
        """Write the CSV. Returns what the output's metadata says of it."""
        units = self._units | dict(units or {})
        exports.write_numbers(name, frame, units, " ".join(self._warnings))
        return {"csv": True, "without_units": exports.without_units(frame, units)}


def _flat(name: str, frame: pd.DataFrame, hidden: list[str]) -> pd.DataFrame:
    """The frame with its index as columns, less the hidden ones."""
    if isinstance(frame.columns, pd.MultiIndex):
        raise ValueError(f"{name}: give the table one row of column names")
    if any(frame.index.names):
        frame = frame.reset_index()
    elif not pd.api.types.is_integer_dtype(frame.index):
        raise ValueError(f"{name}: name the table's index, so that it becomes a column")
    return frame.drop(columns=hidden, errors="ignore")


def _show(data: Mapping[str, str], **description: Any) -> None:
    metadata: dict[str, Any] = {"structcoco": description}
    if "image/png" in data:
        metadata["image/png"] = {"width": 740}
    display(dict(data), metadata=metadata, raw=True)
