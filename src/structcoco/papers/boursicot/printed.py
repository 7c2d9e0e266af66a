"""What the paper prints: its few numbers, none of which we can test, and its figures' layout."""

from collections.abc import Iterator, Sequence

import pandas as pd
from matplotlib.figure import Figure

from structcoco.display import style
from structcoco.ledger import Row, no_data
from structcoco.papers import read_data
from structcoco.papers.boursicot.inputs import BankYear

_BLOOMBERG = "The figures are Bloomberg's, and not public."
_LINES = {"color": [style.BLUE, style.ORANGE, style.GREEN], "ls": ["-", "--", ":"]}


def table_1() -> Iterator[Row]:
    """How each bank is financed."""
    table = read_data("boursicot", "table-1").set_index("bank")
    for key, bank in zip(("france", "canada", "america"), table.index, strict=True):
        for source, cell in table.loc[bank].items():
            what = f"{source.capitalize()} (% of assets), {bank}"
            id = f"table-1-{key}-{source}"
            yield no_data(id, "Table 1", what, _BLOOMBERG, printed=cell, basis="outside")


def table_2() -> Iterator[Row]:
    """The lost table, and the numbers in the text."""
    lost = "Our copy of the article lacks the table."
    yield no_data("table-2", "Table 2", "The parameters", lost, basis="outside")
    used = "We derive an input from this number, so agreement with it is no evidence."
    for id, where, what, cell in read_data("boursicot", "text").itertuples(index=False):
        if id.startswith("dividend"):
            yield no_data(id, where, what, used, printed=cell, basis="stand-in")
        else:
            yield no_data(id, where, what, _BLOOMBERG, printed=cell, basis="outside")


def panels(
    curves: pd.DataFrame, cases: Sequence[BankYear], y_label: str, *, log: bool = False
) -> Figure:
    """The layout of Figures 2 to 10: a bank to a column, and a year to a row.

    `curves` has the columns bank, year, curve, debt_ratio and computed. A curve whose name ends in
    ", base case" is drawn thin, in the colour of the curve that it is the base of.
    """
    names = list(dict.fromkeys(case.name for case in cases))
    years = sorted({case.year for case in cases})
    height = 1.3 + 1.9 * len(years)
    figure, axes = style.panels(
        len(years), len(names), height=height, sharex=True, sharey=log, squeeze=False
    )
    for panel in axes.flat:
        panel.set_visible(False)
    kinds = list(curves["curve"].unique())
    for case in cases:
        panel = axes[years.index(case.year), names.index(case.name)]
        own = curves[(curves["bank"] == case.name) & (curves["year"] == case.year)]
        for label, curve in own.groupby("curve", sort=False):
            kind = label.removesuffix(", base case")
            line = {name: options[kinds.index(kind)] for name, options in _LINES.items()}
            weight = {"lw": 1.5} if kind == label else {"lw": 0.9, "alpha": 0.6}
            panel.plot(curve["debt_ratio"], curve["computed"], label=label, **line, **weight)
        marks = {"color": style.GREY, "lw": 0.8}
        panel.axvline(case.bank.trigger_debt_ratio, ls="-.", label="Trigger", **marks)
        panel.axvline(case.bank.debt_ratio, ls=":", label="The bank's debt ratio", **marks)
        panel.set(visible=True, xlim=(curves["debt_ratio"].min(), 1))
        panel.set_yscale("log" if log else "linear")
        panel.set_title(case.label, fontsize=9, parse_math=False)
        panel.tick_params(labelsize=8)
        panel.locator_params(axis="x", nbins=4)
        style.percent(panel.xaxis, panel.yaxis)
    for panel in axes[-1]:
        panel.set_xlabel("Debt ratio")
    figure.supylabel(y_label, fontsize=9.5)
    style.legend_below(figure, columns=3)
    return figure
