"""How far a result can move within the rounding of the printed inputs, and by simulation noise."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from structcoco.fields import Array
from structcoco.models.meng import QUOTES, Bank, Market, simulate, value
from structcoco.numerics.fitting import rmse
from structcoco.papers import cached
from structcoco.papers.meng.inputs import PARAMETER_ROWS, Moves
from structcoco.papers.meng.reconstruction import Variant

_SEED = 2024
_SHEET = ("rate", "payout_ratio", "deposits_coupon", "printed_coupon", "dividend_yield", "maturity")
_QUOTED = (*_SHEET, "call_maturity", *QUOTES)


def changes(results: Callable[[Moves], Any], names: Iterable[str]) -> list[Any]:
    """For each input, the change in the results when it rises by half of its last digit."""
    centre = results(())
    return [results(((name, 1),)) - centre for name in names]


def _errors(market: Market, bank: Bank) -> Array:
    return np.array(list(market.errors(value(bank, wanted=market.quotes)).values()))


def _simulated(market: Market, bank: Bank) -> Array:
    """The errors in each of 16 runs of the paper's simulation.

    Its outer paths make nearly all of the noise, so a tenth of its inner ones will do.
    """
    runs = [simulate(bank, inner_paths=100, seed=_SEED + n) for n in range(16)]
    return np.array([[run[k].value / x - 1 for k, x in market.quotes.items()] for run in runs])


@cached
def rss_band(variant: Variant, bank: str, panel: str) -> tuple[tuple[float, float], float]:
    """The least and greatest RSS at the printed parameters, and its deviation in a simulation."""
    from scipy.optimize import lsq_linear

    def errors(moves: Moves) -> Array:
        moved = variant._replace(moves=moves)
        return _errors(moved.market(bank, panel), moved.bank(bank, panel))

    names = *_QUOTED, *PARAMETER_ROWS
    centre = errors(())
    slopes = np.transpose(changes(errors, names))
    steepest = np.sign(centre @ slopes)
    extremes = steepest, -steepest, lsq_linear(slopes, -centre, bounds=(-1, 1)).x
    losses = [rmse(errors(tuple(zip(names, moves, strict=True)))) for moves in extremes]
    if panel != "jump":
        return (min(losses), max(losses)), 0.0
    noisy = [rmse(run) for run in _simulated(variant.market(bank, panel), variant.bank(bank))]
    return (min(losses), max(losses)), float(np.std(noisy, ddof=1))


@cached
def fit_band(
    variant: Variant, bank: str, panel: str, fitted: dict[str, float], free: list[str]
) -> tuple[Array, Array]:
    """How far rounding can move each `free` parameter of a fit, and its deviation in a simulation.

    Both are by one Gauss-Newton step from the fit.
    """

    def errors(moves: Moves, **moved: float) -> Array:
        market = variant._replace(moves=moves).market(bank, panel)
        parameters = fitted | moved
        # A junior recovery that is bound to the senior one follows it.
        if "junior_recovery" not in free:
            parameters["junior_recovery"] *= (
                parameters["senior_recovery"] / fitted["senior_recovery"]
            )
        return _errors(market, market.bank(**parameters))

    centre = errors(())
    slopes = [(errors((), **{name: fitted[name] - 1e-6}) - centre) / -1e-6 for name in free]
    step = np.linalg.pinv(np.transpose(slopes))
    reach = np.abs(step @ np.transpose(changes(errors, _QUOTED))).sum(axis=1)
    if panel != "jump":
        return reach, 0 * reach
    market = variant.market(bank, panel)
    return reach, np.std(step @ _simulated(market, market.bank(**fitted)).T, axis=1, ddof=1)


@cached
def coco_band(variant: Variant, bank: str, panel: str) -> tuple[pd.Series, dict[str, float]]:
    """For each result with a CoCo, how far rounding can move it, and its error on 1,000 paths."""

    def results(moves: Moves) -> pd.Series:
        values = value(variant._replace(moves=moves).coco_bank(bank, panel), wanted=())
        return pd.Series(vars(values)).drop("note").astype(float)

    names = *_SHEET, *PARAMETER_ROWS, f"threshold_{panel}", "regulatory_threshold"
    run = simulate(variant.coco_bank(bank, panel), seed=_SEED)
    reach = pd.DataFrame(changes(results, names)).abs().sum()
    return reach, {name: estimate.error for name, estimate in run.items()}
