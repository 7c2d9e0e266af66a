"""The ledger's rows for the paper's six tables, and for the figures in its text."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from structcoco.ledger import Row, number
from structcoco.models.meng import value
from structcoco.papers import read_data
from structcoco.papers.meng import inputs
from structcoco.papers.meng.printed import bands
from structcoco.papers.meng.printed.cells import beside, judge
from structcoco.papers.meng.printed.layout import PARAMETERS
from structcoco.papers.meng.reconstruction import Variant

_UNPUBLISHED = {
    "mean_risk_weight": "It is a mean over ten annual reports, whose figures the paper does not "
    "print. Ours is for 2019 alone, from Table 4.",
    "multiplier": "The paper does not print the amounts of debentures and preferred shares that "
    "it averages. It does lie between their multipliers of 1 and 1.5.",
}
_PAYOUT = "The printed ratio is less than the printed interest, coupons and dividends."


def arithmetic(derive: Callable[[pd.DataFrame], pd.DataFrame], *columns: str) -> Iterator[Row]:
    """The cells that `derive` computes from `inputs.bank_data`."""
    data = inputs.bank_data()
    moved = bands.changes(lambda moves: derive(inputs.bank_data(moves)), data)
    reach = pd.concat(moved).abs().groupby("bank").sum()
    for record in derive(data).reset_index().itertuples():
        for column in columns:
            cause = _PAYOUT if column == "payout_by_parts" else ""
            row = judge(column, record, reach[column][record.bank], cause=cause)
            if column in _UNPUBLISHED:
                row = row.untestable(_UNPUBLISHED[column])
            yield replace(
                row, basis="arithmetic", computed=None if column == "multiplier" else row.computed
            )


def text() -> Iterator[Row]:
    """The figures in the text that follow from other printed ones."""
    data = inputs.bank_data()
    best = [inputs.parameters(bank, "best")["default_threshold"] for bank in inputs.BANKS]
    ours = {
        "interpolated-yield": np.interp(data.maturity["BMO"], (5, 7), (2.13, 2.26)),
        "grid-points": 5**4,
        "subsets": math.comb(6, 4),
        "expected-jumps": (data.jump_intensity * data.maturity)["CIBC"],
        "mean-maturity": data.maturity.mean(),
        "threshold-reduction": 100 * (best - data.default_threshold).mean(),
    }
    for row in read_data("meng", "text").itertuples():
        cause = "There are fewer ways to choose four of six." if row.id == "subsets" else ""
        yield number(
            row.id, row.where, row.what, row.printed, ours[row.id], cause=cause, basis="arithmetic"
        )


def _undetermined(row: Row, cause: str) -> Row:
    return replace(row.untestable(cause), computed="not identified")


def table_2(variant: Variant, fits: pd.DataFrame) -> Iterator[Row]:
    """The loss at each fit's printed parameters, and each parameter fitted again."""
    for fit in beside(fits, "rss").itertuples():
        yield judge("rss", fit, *bands.rss_band(variant, fit.bank, fit.panel))
        yield from _parameters(variant, fit)


def _parameters(variant: Variant, fit: Any) -> Iterator[Row]:
    fitted = {name: getattr(fit, name) for name in inputs.fitted_in(fit.panel)}
    free = [name for name in fitted if name not in f"{fit.unidentified} {fit.on_bound}"]
    band = {}
    if free:
        reach, noise = bands.fit_band(variant, fit.bank, fit.panel, fitted, free)
        band = dict(zip(free, zip(reach, noise, strict=True), strict=True))
    lower = fit.refitted_rss < fit.printed_rss
    cause = "Our search gets below the printed loss, so the paper's may have stopped short."
    for name in fitted:
        reach, noise = band.get(name, (0.0, 0.0))
        row = judge(name, fit, reach, noise, cause if lower else "")
        # The loss is too flat for more digits than the page shows to be the same on every machine.
        _, spec = PARAMETERS[name]
        row = replace(row, computed=format(fitted[name], spec).rstrip("%"))
        if row.verdict == "no-data":
            row = row.untestable("Rounded inputs and noise allow a band as wide as the value.")
        if name in fit.unidentified:
            row = _undetermined(row, "The quotes do not determine it.")
        elif name in fit.on_bound and name.startswith("jump"):
            row = _undetermined(row, "It ends on a bound, and the paper does not print its own.")
        # We took the bounds on the jumps from the table itself.
        yield replace(row, basis="stand-in") if fit.panel == "jump" else row


def table_4(variant: Variant, fits: pd.DataFrame) -> Iterator[Row]:
    """The share price's error at each printed trigger, and each trigger fitted again."""
    for fit in fits.itertuples():
        price = variant.market(fit.bank).quotes["share_price"]
        reach, noise = (x["share_price"] for x in bands.coco_band(variant, fit.bank, fit.panel))
        least = max(fit.error_size - reach / price, 0)
        yield judge("error_size", fit, (least, fit.error_size + reach / price), noise / price)
        if fit.determined:
            coco = variant.coco_bank(fit.bank, fit.panel)
            lower = coco.replace(conversion_threshold=fit.conversion_threshold - 1e-4)
            slope = abs(price - value(lower, wanted=()).share_price) / 1e-4
            yield judge("conversion_threshold", fit, reach / slope, noise / slope)
        else:
            side = "low" if fit.refitted_error < 0 else "high"
            cause = f"The share price cannot locate it: the model's is too {side} at every trigger."
            yield _undetermined(judge("conversion_threshold", fit), cause)


def table_6(variant: Variant, costs: pd.DataFrame) -> Iterator[Row]:
    """The yields and spreads with a CoCo. The paper takes a million paths for them."""
    for record in costs.itertuples():
        reach, noise = bands.coco_band(variant, record.bank, record.panel)
        # The cost of debt is a mean of the yields.
        noise["cost_of_debt"] = noise["senior_yield"]
        for column in ("senior_yield", "cds_spread", "coco_par_yield", "cost_of_debt"):
            yield judge(column, record, reach[column], noise[column] / math.sqrt(1000))
