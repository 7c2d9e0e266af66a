"""The thesis's printed and plotted numbers, set beside the pages' frames and judged."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from structcoco import outside
from structcoco.ledger import Row, claim, no_data, number
from structcoco.papers import read_data
from structcoco.papers.schmitt.inputs.examples import PAPER
from structcoco.papers.schmitt.inputs.hsbc import read_column
from structcoco.papers.schmitt.reconstruction import (
    OTHER_COLUMN,
    PROGRAM,
    THE_SCRIPT,
    TWICE,
    plotted_curves,
)

HALF_CENT = 0.005
"""Prices nearer than this are equal at the two decimals that the thesis prints."""
SHARE_AT_100 = ("4.2", "4.3", "4.5", "4.6")
"""The figures whose scripts take a share price that the text does not give."""
_CONVENTIONS = (
    "The script takes a daily volatility as annual, sets a conversion price in cents against a "
    "share in pence, and minimises the MAE."
)


def in_text(id: str, computed: float, **options: Any) -> Row:
    """A number in the thesis's prose. `options` are those of `structcoco.ledger.number`."""
    row = read_data(PAPER, "text").set_index("id").loc[id]
    return number(id, row["where"], row["what"], row["printed"], computed, **options)


def draft(approach: str, listing: str, price: float) -> Row:
    """One of the draft's examples."""
    what = f"{approach.capitalize()} approach: price"
    cause = "The draft prints the example's inputs, and no result."
    return no_data(f"draft-{approach}", f"Draft, listing {listing}", what, cause, computed=price)


def derivative_example(parts: pd.Series) -> Iterator[Row]:
    """From the prices, their parts and the spread, by the ids of their rows."""
    cause = (
        f"We get {-parts['lost-coupons']:.4f}. Cut rather than rounded, it makes the three printed "
        "parts add up to the printed price."
    )
    for id, computed in parts.items():
        yield in_text(id, computed, cause=cause if id == "lost-coupons" else "")


def beside_figure_3_3(boxes: pd.DataFrame) -> pd.DataFrame:
    """Our box plots with the printed ones."""
    printed = read_data(PAPER, "figure-3-3").astype(float)
    return boxes.merge(printed.melt("paths", var_name="statistic", value_name="printed"))


def figure_3_3(boxes: pd.DataFrame) -> Iterator[Row]:
    """From `beside_figure_3_3`. The last median is the price that the text quotes."""
    for (paths, statistic), pair in boxes.groupby(["paths", "statistic"], sort=False):
        quoted = (paths, statistic) == (5000, "median")
        equations, program = (
            in_text("structural-price", box.price, noise=box.noise)
            if quoted
            else number(
                f"figure-3-3-{paths}-{statistic.replace(' ', '-')}",
                "Figure 3.3",
                f"Structural price with {paths:,} {'path' if paths == 1 else 'paths'}: {statistic}",
                f"{box.printed:.2f}",
                box.price,
                noise=box.noise,
            )
            for box in pair.itertuples()
        )
        if equations.verdict == "differs":
            equations = replace(equations, cause=TWICE)
        yield equations.under(PROGRAM, program)
        if quoted:
            box = pair.iloc[-1]
            yield in_text("structural-price-as-listed", box.price, noise=box.noise)


def _agreement(gaps: Any, within: Any = HALF_CENT) -> dict[str, float]:
    gaps = np.abs(np.asarray(gaps))
    return {"agree": np.sum(gaps <= within), "plotted": gaps.size, "largest_gap": gaps.max()}


def _plotted(id: str, where: str, what: str, counts: Any, over: str, **options: Any) -> Row:
    holds = np.arange(counts.plotted) < counts.agree
    if not holds.all():
        over += f"; the largest gap is {counts.largest_gap:.1f}"
    return claim(id, where, what, holds, over=over, **options)


def against_surfaces(
    surfaces: Mapping[str, pd.DataFrame], bands: Mapping[str, float]
) -> pd.DataFrame:
    """How many plotted values are ours, for each figure and each of its columns of prices.

    A closed form must agree to the cent, and a simulated value within its method's band.
    """
    counts = []
    for figure, file in read_data(PAPER, "surfaces").to_numpy():
        first, plotted, second = np.loadtxt(outside.path(PAPER, file), skiprows=1).T
        # Some files leave out the grid's first line.
        ours = surfaces[figure].rename(index=lambda level: round(level, 6))
        ours = ours.loc[list(zip(first.round(6), second.round(6), strict=True))]
        for method in ours:
            agreement = _agreement(ours[method] - plotted, bands.get(method, HALF_CENT))
            counts.append({"figure": figure, "method": method} | agreement)
    return pd.DataFrame(counts)


def surfaces(counts: pd.DataFrame) -> Iterator[Row]:
    """From `against_surfaces`."""
    for figure, methods in counts.groupby("figure", sort=False):
        head = (
            f"surface-{figure.replace('.', '-')}",
            f"Figure {figure}",
            "The plotted prices are the model's.",
        )
        basis = "stand-in" if figure in SHARE_AT_100 else "outside"
        if len(methods) == 1:
            yield _plotted(*head, methods.iloc[0], "to the cent", basis=basis)
            continue
        equations, program = (
            _plotted(*head, each, "within the noise of 5,000 paths", cause=TWICE, basis=basis)
            for each in methods.itertuples()
        )
        yield equations.under(PROGRAM, program)


def against_figure_5_1(relative: pd.DataFrame) -> pd.DataFrame:
    """From the ``share`` and the ``coco``, each over its first day's price."""
    file = "final_relativepricedevelopment_HSBC-CoCo.txt"
    gaps = [relative[name] - read_column(file, f"{name}price") for name in relative]
    return pd.DataFrame([_agreement(100 * np.array(gaps))])


def figure_5_1(counts: pd.DataFrame) -> Row:
    """From `against_figure_5_1`."""
    what = "The plotted returns of the share and the CoCo are those of the price files."
    return _plotted(
        "figure-5-1", "Figure 5.1", what, counts.iloc[0], "to a cent in 100", basis="outside"
    )


def section_5_1(statistics: pd.DataFrame) -> Iterator[Row]:
    """From each ``statistic`` of the ``market``'s prices and of the ``simulated`` ones."""
    cause = "The figure is that of the simulated structural prices, not of the market's."
    for name, market, simulated in statistics[["statistic", "market", "simulated"]].to_numpy():
        row = in_text(f"hsbc-{name}-price", market, cause=cause, basis="outside")
        yield row.under(OTHER_COLUMN, in_text(row.id, simulated))


def against_figure_5_2(curves: Mapping[str, pd.DataFrame], deviation: float) -> pd.DataFrame:
    """How much of each plotted curve is ours, by the "text"'s method and by the "script"'s.

    The structural curve is simulated, so its monthly means are compared, within three standard
    errors of 100 paths a day. `deviation` is that of one path.
    """
    counts = []
    for method, ours in curves.items():
        gaps = (ours - plotted_curves()).dropna()
        monthly = gaps.structural.resample("MS")
        agreements = {
            "credit": _agreement(gaps.credit),
            "equity": _agreement(gaps.equity),
            "structural": _agreement(
                monthly.mean(), 3 * deviation / np.sqrt(100 * monthly.count().to_numpy())
            ),
        }
        paths = round((deviation / gaps.structural.std()) ** 2)
        counts += [
            {"approach": name, "method": method, "implied_paths": paths} | each
            for name, each in agreements.items()
        ]
    return pd.DataFrame(counts)


def figure_5_2(counts: pd.DataFrame) -> Iterator[Row]:
    """From `against_figure_5_2`, with what section 5.3 says of the structural curve's noise."""
    for approach, pair in counts.groupby("approach"):
        simulated = approach == "structural"
        head = f"figure-5-2-{approach}", "Figure 5.2", f"The {approach} curve is the model's."
        over = "month by month, within the simulation's noise" if simulated else "to the penny"
        unfitted = "Both lie near the market, but the script did not fit this curve's trigger."
        cause = unfitted if simulated else _CONVENTIONS
        text, script = (
            _plotted(*head, each, over, cause=cause, basis="stand-in") for each in pair.itertuples()
        )
        yield text.under(THE_SCRIPT, script)
    paths, days = counts.implied_paths.iloc[-1], counts.plotted.max()
    # A variance from n days has a relative error of √(2/n).
    yield in_text("paths-a-day", paths, noise=paths * np.sqrt(2 / days), basis="stand-in")


def beside_table_5_1(fits: pd.DataFrame) -> pd.DataFrame:
    """A row for each approach and quantity, by the ``text``'s method and by the ``script``'s."""
    printed = read_data(PAPER, "table-5-1").melt(
        "approach", var_name="quantity", value_name="printed"
    )
    ours = fits.melt(["approach", "method"], var_name="quantity")
    ours = ours.pivot_table("value", ["approach", "quantity"], "method", sort=False).reset_index()
    return ours.merge(printed.astype({"printed": float}), how="left")


def table_5_1(cells: pd.DataFrame) -> Iterator[Row]:
    """From `beside_table_5_1`, with the other trigger that the text prints."""
    labels = {"trigger": "trigger (pence)", "rmse": "RMSE", "mae": "MAE"}
    unsaved = "We cannot explain it: no saved run of the script gives this value."
    for cell in cells.dropna(subset="printed").itertuples():
        head = (
            f"table-5-1-{cell.approach}-{cell.quantity}",
            "Table 5.1",
            f"{cell.approach.capitalize()} approach on HSBC's CoCo: {labels[cell.quantity]}",
            str(cell.printed),
        )
        cause = unsaved if cell.approach == "structural" else _CONVENTIONS
        row = number(*head, cell.text, cause=cause, basis="stand-in")
        yield row.under(THE_SCRIPT, number(*head, cell.script))
        if row.id == "table-5-1-structural-trigger":
            row = in_text("structural-trigger-in-text", cell.text, cause=cause, basis="stand-in")
            yield row.under(THE_SCRIPT, in_text(row.id, cell.script))
