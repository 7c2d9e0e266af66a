"""One bond over many days: inputs fitted to the earlier days, and judged on the later ones."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from structcoco import papers
from structcoco.errors import ConvergenceError, InputError
from structcoco.fields import Array, check, decimal
from structcoco.models import at1
from structcoco.numerics.fitting import rmse
from structcoco.numerics.scanning import dips
from structcoco.studies.market.quotes import read_issuer

MAIN = "at1: trigger and intensity"
VERSIONS = {
    MAIN: ("trigger_price", "failure_intensity"),
    "at1: trigger alone": ("trigger_price",),
    "at1: intensity alone": ("failure_intensity",),
}

_FEWEST_DAYS = 10
_SCANNED_DAYS = 12  # Spread over the sample. They only choose where to start.
_CORRECTIONS = 3
_INTENSITIES = np.array([0.0, 0.005, 0.01, 0.02, 0.03, 0.045, 0.07, 0.1, 0.2, 0.5])
# Triggers are shares of the sample's lowest share price, since the bond survived that.
_TRIGGERS = np.linspace(0.02, 0.98, 17)


def read_history(history_file: str, day_first: bool | None = None) -> tuple[at1.Bond, ...]:
    """One bond's priced rows, oldest first.

    Parameters
    ----------
    history_file
        A file for ``structcoco value at1``, with a row for each of ten days or more.
    day_first
        Whether 03/04/2027 in that file is in April.

    Returns
    -------
    tuple of at1.Bond
        With no file, it is empty.
    """
    records = read_issuer(history_file, day_first, "history_file", "history_day_first")
    bonds = [bond for bond, _ in records if bond.market_price]
    if len({bond.valuation_date for bond in bonds}) < len(bonds):
        raise InputError("history_file", "has two prices on one day; give one bond's prices")
    if records and len(bonds) < _FEWEST_DAYS:
        cause = f"has {len(bonds)} rows with a market_price, and the test needs {_FEWEST_DAYS}"
        raise InputError("history_file", cause)
    return tuple(sorted(bonds, key=lambda bond: bond.valuation_date))


def held_out(bonds: Sequence[at1.Bond], fit_share: float) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Fit `at1` and three simple rivals to the earlier days, and price every day.

    Parameters
    ----------
    bonds
        One bond on each day, oldest first, with its share price and market price.
    fit_share
        The share of the days that is fitted.

    Returns
    -------
    scores : pandas.DataFrame
        A row for each ``model``: its fitted inputs, its root mean square error in the sample and
        out of it, and its mean error out of it; the test's ``start``, and the numbers of ``days``
        and ``fitted_days``.
    prices : pandas.DataFrame
        A row for each ``day``: whether it was ``fitted``, the ``market`` price, and each model's.
    """
    count = round(len(bonds) * check("fit_share", fit_share, decimal("", above=0, below=1)))
    if not _FEWEST_DAYS // 2 <= count < len(bonds):
        cause = f"must leave {_FEWEST_DAYS // 2} days or more in the sample, and one out of it"
        raise InputError("fit_share", cause)
    days = pd.Index([bond.valuation_date for bond in bonds], name="day")
    market = np.array([bond.market_price for bond in bonds])
    prices = pd.DataFrame({"fitted": np.arange(len(bonds)) < count, "market": market}, days)
    inputs = {model: _fit(tuple(bonds[:count]), names) for model, names in VERSIONS.items()}
    for model, fitted in inputs.items():
        prices[model] = _prices([at1.Pricer(bond) for bond in bonds], fitted)
    design = np.array([[1.0, np.log(bond.share_price or 0.0)] for bond in bonds])
    prices["Regression on the share"] = design @ np.linalg.lstsq(design[:count], market[:count])[0]
    prices["The sample's mean"] = market[:count].mean()
    prices["The sample's last price"] = market[count - 1]
    rows = [
        _score(model, prices[model].to_numpy() - market, count, inputs.get(model, {}))
        for model in prices.columns.drop(["fitted", "market"])
    ]
    split = {"start": str(days[count]), "days": len(days), "fitted_days": count}
    return pd.DataFrame(rows).assign(**split), prices


def _score(model: str, errors: Array, count: int, inputs: Mapping[str, float]) -> dict[str, Any]:
    """A row of the scores, for a model that was fitted to the first `count` days."""
    # The errors are flat around the best inputs, so their further digits mean nothing.
    rounded = {name: float(f"{value:.2g}") for name, value in inputs.items()}
    inside, outside = np.split(errors, [count])
    sizes = {"rmse_in": rmse(inside), "rmse_out": rmse(outside), "mean_out": outside.mean()}
    return {"model": model} | rounded | sizes


def _prices(
    pricers: Sequence[at1.Pricer], inputs: Mapping[str, float], mesh: int | None = None
) -> Array:
    """Clean prices, with no trigger or intensity but those among `inputs`."""
    losses = dict.fromkeys(VERSIONS[MAIN], 0.0) | dict(inputs)
    return np.array([pricer.clean_price(mesh, **losses) for pricer in pricers])


@papers.cached
def _fit(bonds: tuple[at1.Bond, ...], names: tuple[str, ...]) -> dict[str, float]:
    """The named inputs, by least squares on all these days."""
    from scipy.optimize import least_squares

    pricers = [at1.Pricer(bond) for bond in bonds]
    market = np.array([bond.market_price for bond in bonds])
    lowest = min(bond.share_price or 0.0 for bond in bonds)
    scans = {"trigger_price": lowest * _TRIGGERS, "failure_intensity": _INTENSITIES}
    highest = {"trigger_price": 0.999 * lowest, "failure_intensity": 5.0}

    def errors(x: Array, days: slice, mesh: int | None = 0) -> Array:
        return _prices(pricers[days], dict(zip(names, x, strict=True)), mesh) - market[days]

    def descend(start: Array, days: slice, offsets: Array | float = 0.0) -> Any:
        bounds = 0, [highest[name] for name in names]
        return least_squares(
            lambda x: errors(x, days) + offsets, start, bounds=bounds, x_scale="jac", diff_step=1e-4
        )

    # A converting bond's price falls and then rises with its trigger, so each dip is a start.
    every, few = slice(None), slice(None, None, max(len(bonds) // _SCANNED_DAYS, 1))
    grid = np.stack(np.meshgrid(*(scans[name] for name in names), indexing="ij"), axis=-1)
    grid = grid.reshape(len(grid), -1, len(names))
    sizes = np.array([[rmse(errors(x, few)) for x in row] for row in grid])
    starts = [descend(grid[k, sizes[k].argmin()], few).x for k in dips(sizes.min(axis=1))]
    best = min((descend(x, every) for x in starts), key=lambda end: end.cost)
    # The search uses the coarsest mesh, so it is repeated with that mesh's error taken out.
    for _ in range(_CORRECTIONS):
        best = descend(best.x, every, errors(best.x, every, None) - errors(best.x, every))
    if not best.success:
        raise ConvergenceError(f"the fit of {' and '.join(names)} does not converge")
    return dict(zip(names, best.x.tolist(), strict=True))
