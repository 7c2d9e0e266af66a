"""A table at fixed precision, whole, as HTML, LaTeX, plain text and CSV."""

import html
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any, Self

import numpy as np
import pandas as pd

from structcoco.display import escape
from structcoco.ledger.rows import VERDICTS, WORDS

# A number with any error, mark or short note; or a blank.
_NUMERIC = re.compile(
    r"[-+−<>≤≥]? ?[\d,.]+(e[-+]?\d+)?%?( ± [\d.]+%?|\*| \([\w.-]+\)| of \d+)?|[–—]?"
)
_PROSE = 40
_VERDICT_CLASSES = {WORDS[verdict]: f"verdict-{verdict}" for verdict in VERDICTS}
# Roughly how many characters fit across a page in each LaTeX font size.
_LINE = {"small": 92, "footnotesize": 102, "scriptsize": 118, "tiny": 160}


@dataclass(frozen=True)
class TextTable:
    """A header and rows, every cell already text. `Page.table` explains the other fields."""

    header: list[str]
    rows: list[list[str]]
    stand_ins: frozenset[str] = frozenset()
    symbols: Mapping[str, str] = field(default_factory=dict)
    links: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(
        cls, frame: pd.DataFrame, formats: str | Mapping[str, str], missing: str | None = None
    ) -> Self:
        """Format a frame. `formats` is a format spec for all its floats, or one for each column.

        A float with no format is an error, and so is an empty cell unless `missing` gives its text.
        """
        columns = []
        for position, name in enumerate(frame.columns):
            spec = formats if isinstance(formats, str) else formats.get(name)
            columns.append([_cell(v, spec, missing, name) for v in frame.iloc[:, position]])
        return cls([str(name) for name in frame.columns], [*map(list, zip(*columns, strict=True))])

    def _columns(self) -> list[list[str]]:
        return [[row[j] for row in self.rows] for j in range(len(self.header))]

    def _written(self, cell: str, text: Callable[[str], str], formula: Callable[[str], str]) -> str:
        """A cell, escaped by `text`. Only a declared symbol holds mathematics."""
        if cell not in self.symbols:
            return text(cell)
        parts = re.split(r"\$(.+?)\$", self.symbols[cell])
        parts[1::2] = map(formula, parts[1::2])
        parts[::2] = [re.sub(r"\S+", lambda word: text(word[0]), p) for p in parts[::2]]
        return "".join(parts)

    def _latex_cell(self, cell: str) -> str:
        written = self._written(cell, escape.latex, "${}$".format)
        # A line may break after a hyphen, and not after a minus sign.
        return re.sub(r"^[-−](?=\d)", "$-$", written)

    def _numeric(self) -> list[bool]:
        """Which columns hold mostly numbers. A zero may be a formula, as in a table of payoffs."""

        def is_numeric(column: list[str]) -> bool:
            telling = [cell for cell in column if cell not in ("", "0")]
            words = [c for c in telling if c not in self.stand_ins and not _NUMERIC.fullmatch(c)]
            return 2 * len(words) < (len(telling) or 1) and max(map(len, column)) <= _PROSE

        return list(map(is_numeric, self._columns()))

    def text(self) -> str:
        """Aligned plain text."""
        lines = [self.header, *self.rows]
        widths = [min(max(map(len, column)), _PROSE) for column in zip(*lines, strict=True)]
        aligns = [str.rjust if numeric else str.ljust for numeric in self._numeric()]
        return "\n".join(
            "  ".join(a(c, w) for c, a, w in zip(line, aligns, widths, strict=True)).rstrip()
            for line in lines
        )

    def html(self) -> str:
        """An HTML table. Classes mark numbers, prose, verdicts, and rows that a phone stacks."""
        kinds = [
            "number" if numeric else "prose" if max(map(len, column), default=0) > _PROSE else ""
            for numeric, column in zip(self._numeric(), self._columns(), strict=True)
        ]

        cards = " cards" if "prose" in kinds else ""

        def line(cells: list[str], tag: str) -> str:
            parts = []
            for cell, kind, name in zip(cells, kinds, self.header, strict=True):
                style = _VERDICT_CLASSES.get(cell, kind) if tag == "td" else kind
                opening = f'{tag} class="{style}"' if style else tag
                if cards and tag == "td":
                    opening += f' data-column="{html.escape(name)}"'
                shown = self._written(cell, html.escape, _html_formula)
                if cell in self.links:
                    shown = f'<a href="{html.escape(self.links[cell])}">{shown}</a>'
                parts.append(f"<{opening}>{shown}</{tag}>")
            return f"<tr>{''.join(parts)}</tr>"

        body = "\n".join(line(row, "td") for row in self.rows)
        return (
            f'<table class="exhibit{cards} tex2jax_ignore mathjax_ignore">\n'
            f"<thead>{line(self.header, 'th')}</thead>\n<tbody>\n{body}\n</tbody>\n</table>"
        )

    def latex(self, *, caption: str, label: str) -> str:
        """A LaTeX table that fits the line, and breaks across pages. `caption` is LaTeX too."""
        least, wanted = [], []
        for name, column in zip(self.header, self._columns(), strict=True):
            word = max((len(w) for cell in [name, *column] for w in cell.split()), default=1)
            longest = max(map(len, column), default=1)
            least.append(max(min(word, 24), min(longest, 14)) + 2.5)
            wanted.append(max(least[-1], min(max(longest, len(name)), 70) + 2.5))
        need = sum(least) + 0.25 * (sum(wanted) - sum(least))
        size = next((size for size, line in _LINE.items() if need <= line), "tiny")
        line = max(_LINE[size], sum(least))
        stretch = min(1.0, (line - sum(least)) / max(sum(wanted) - sum(least), 1))
        layout = "".join(
            rf">{{\{'raggedleft' if numeric else 'raggedright'}\arraybackslash}}"
            rf"p{{\dimexpr {(low + stretch * (high - low)) / line:.4f}\linewidth-7pt\relax}}"
            for numeric, low, high in zip(self._numeric(), least, wanted, strict=True)
        )
        head, *body = (
            " & ".join(map(self._latex_cell, row)) + r" \\" for row in [self.header, *self.rows]
        )
        if any(len(cell) > _PROSE for row in self.rows for cell in row):
            # Rows of several lines would run together.
            body[:-1] = [row + r" \addlinespace[3pt]" for row in body[:-1]]
        return "\n".join(
            [
                r"% Needs \usepackage{array,booktabs,longtable}",
                rf"\begingroup\{size}\setlength{{\tabcolsep}}{{3pt}}",
                rf"\begin{{longtable}}{{{layout}}}",
                rf"\caption{{{caption}}}\label{{{label}}}\\",
                *(r"\toprule", head, r"\midrule", r"\endfirsthead"),
                *(r"\toprule", head, r"\midrule", r"\endhead"),
                *body,
                *(r"\bottomrule", r"\end{longtable}", r"\endgroup", ""),
            ]
        )


def _html_formula(latex: str) -> str:
    return rf'<span class="math mathjax_process">\({html.escape(latex)}\)</span>'


def _cell(value: Any, spec: str | None, missing: str | None, column: object) -> str:
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, list | tuple):
        return ", ".join(map(str, value))
    if pd.isna(value):
        if missing is None:
            raise ValueError(f"column {column!r} has an empty cell; pass missing= to allow it")
        return missing
    if isinstance(value, Integral) or not isinstance(value, Real):
        return str(value)
    if spec is None:
        raise ValueError(f"column {column!r} holds floats but has no format")
    # "z" stops rounding noise from printing as a negative zero.
    return format(float(value), re.sub(r"^([+ ]?)z?", r"\1z", spec))
