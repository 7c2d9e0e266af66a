"""What one day's prices say of the trigger, a loss and a call, and what they leave open.

The book's methods page for `at1` describes the region and the search for it.
"""

import datetime
import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from structcoco import papers
from structcoco.fields import Array, check, decimal, number
from structcoco.models import at1

Ratio = float | None
Spans = dict[Ratio, tuple[float, float]]

# A trigger is placed by its distance, log(log(share / trigger)). The ends are the calibration's.
_NEAREST, _FARTHEST = math.log(-math.log(0.999)), math.log(-math.log(1e-6))
_DISTANCES = 1000
# A rough pass over these intensities, on the coarsest mesh, bounds the search.
_ROUGH_INTENSITIES = np.append(0.0, np.geomspace(0.015, 5, 9))
_ROUGH_ERROR = 2.0  # Points of RMSE by which that pass may misjudge a fit.
_INTENSITIES = np.linspace(0, 1, 6) ** 1.5  # As shares of the highest that fits.
_HIGHEST_VOLATILITY = 3.0
_ROUNDING = 0.05  # Of quotes, in points.


def implied_ranges(
    quotes: pd.DataFrame, confidence: float = 0.95, volatility_factor: float = 1.5
) -> pd.DataFrame:
    """What each day's default fit implies, and the range over all the fits that its prices allow.

    A trigger price and a constant intensity are allowed if an F test on the squared errors does not
    reject them. Each day is fitted with the share's volatility lower, as given, and higher.

    Parameters
    ----------
    quotes
        Rows of `issuer_quotes`.
    confidence
        The level of that test.
    volatility_factor
        How many times lower and higher that volatility is.

    Returns
    -------
    pandas.DataFrame
        A row for each ``day``, ``case`` of the ``volatility``, and ``quantity``. It has the
        ``fitted``, ``low`` and ``high`` values, the ``name`` of the bond that they are for, and the
        fit's ``rmse`` and ``notes``. The quantities are "trigger", "intensity" and "loss", the
        chance of a loss within a year, for the highest ratio's bond with the latest call; and
        "call", the chance of the soonest call.
    """
    confidence = check("confidence", confidence, decimal("", at_least=0.5, below=1))
    factor = check("volatility_factor", volatility_factor, number("", at_least=1, at_most=3))
    tables = {}
    for day, rows in quotes.groupby("day"):
        for case, multiple in {"lower": 1 / factor, "as given": 1.0, "higher": factor}.items():
            volatility = min(multiple * rows["bond"].iloc[0].share_volatility, _HIGHEST_VOLATILITY)
            bonds = tuple(bond.replace(share_volatility=volatility) for bond in rows["bond"])
            tables[day, case, volatility] = _one_day(bonds, tuple(rows["name"]), confidence)
    table = pd.concat(tables, names=["day", "case", "volatility", "row"])
    return table.reset_index().drop(columns="row")


@papers.cached
def _default_fit(bonds: tuple[at1.Bond, ...]) -> tuple[at1.Fit, list[datetime.date | None]]:
    """The fit, which serves every confidence, and each bond's next call."""
    fit = at1.calibrate(bonds)
    return fit, [at1.value(bond).next_call_date for bond in fit.inputs]


@papers.cached
def _one_day(bonds: tuple[at1.Bond, ...], names: tuple[str, ...], level: float) -> pd.DataFrame:
    (fit, dates), edges = _default_fit(bonds), allowed(bonds, level)
    fitted = dict(zip(names, fit.inputs, strict=True))
    calls = dict(zip(names, dates, strict=True))

    def ratio_and_end(name: str) -> tuple[float, datetime.date]:
        bond = fitted[name]
        return bond.cet1_trigger or 0.0, calls[name] or bond.maturity_date or datetime.date.max

    longest = max(names, key=ratio_and_end)
    quantities = {
        "trigger": (longest, lambda bond: bond.trigger_price),
        "intensity": (longest, lambda bond: bond.failure_intensity or 0.0),
        "loss": (longest, lambda bond: at1.loss_probability(bond, 1.0)),
    }
    if dated := [(date, name) for name, date in calls.items() if date]:
        quantities["call"] = min(dated)[1], at1.call_probability
    rows = []
    for quantity, (name, measure) in quantities.items():
        bond = fitted[name]
        best = measure(bond)
        values = [best, *(measure(bond.replace(**point)) for point in edges[bond.cet1_trigger])]
        rows.append((quantity, best, min(values), max(values), name))
    table = pd.DataFrame(rows, columns=["quantity", "fitted", "low", "high", "name"])
    return table.assign(rmse=fit.rmse, notes=" ".join(fit.notes))


def allowed(bonds: Sequence[at1.Bond], confidence: float) -> dict[Ratio, list[dict[str, float]]]:
    """For each trigger ratio, points on the edge of the triggers and intensities that fit.

    The other ratios' triggers are at their best, so the edge gives the profile interval of any one
    function of the two.
    """
    from scipy.optimize import brentq, minimize_scalar

    spans, highest = _bounds(bonds, confidence)
    profile, grid = _Profile(bonds, spans, mesh=1), highest * _INTENSITIES
    accuracy = highest / 150
    best = int(np.argmin([profile.least(intensity) for intensity in grid]))
    if best:
        neighbours = grid[best - 1], grid[min(best + 1, len(grid) - 1)]
        minimize_scalar(profile.least, bounds=neighbours, options={"xatol": accuracy})
    else:
        profile.least(grid[1] / 3)
    limit = profile.limit(confidence)
    # The profile keeps every intensity that is tried, so these searches add the region's ends.
    for low, high in pairwise(sorted(profile.squares)):
        if (profile.least(low) <= limit) != (profile.least(high) <= limit):
            brentq(lambda x: profile.least(x) - limit, low, high, xtol=accuracy)
    return {
        ratio: [
            {"trigger_price": profile.trigger(distance), "failure_intensity": float(intensity)}
            for distance, intensity in profile.edge(ratio, limit)
        ]
        for ratio in spans
    }


def _bounds(bonds: Sequence[at1.Bond], confidence: float) -> tuple[Spans, float]:
    """Each ratio's span of distances, and an intensity, beyond which nothing fits."""
    rough = _Profile(bonds, {bond.cet1_trigger: (_NEAREST, _FARTHEST) for bond in bonds}, mesh=0)
    sums = np.array([rough.least(intensity) for intensity in _ROUGH_INTENSITIES])
    limit = len(bonds) * (math.sqrt(rough.limit(confidence) / len(bonds)) + _ROUGH_ERROR) ** 2
    # A higher intensity can put a trigger any distance away, so only the near end moves.
    spans = {}
    for ratio in rough.spans:
        nearest, _ = min(rough.edge(ratio, limit))
        spans[ratio] = max(nearest - 0.1, _NEAREST), _FARTHEST
    beyond = np.flatnonzero(sums <= limit)[-1] + 1
    return spans, _ROUGH_INTENSITIES[min(beyond, len(sums) - 1)]


class _Profile:
    """The sum of squared errors at any intensity, along the trigger of each ratio."""

    def __init__(self, bonds: Sequence[at1.Bond], spans: Spans, mesh: int) -> None:
        self.pricers = [at1.Pricer(bond) for bond in bonds]
        self.share = bonds[0].share_price or 0.0
        self.spans, self.mesh = spans, mesh
        self.distances = {ratio: np.linspace(*span, _DISTANCES) for ratio, span in spans.items()}
        self.squares: dict[float, dict[Ratio, Array]] = {}

    def trigger(self, distance: Any) -> Any:
        return self.share * np.exp(-np.exp(distance))

    def least(self, intensity: float) -> float:
        """The sum of squares, with every trigger at its best."""
        if intensity not in self.squares:
            squares = {ratio: np.zeros(_DISTANCES) for ratio in self.spans}
            for pricer in self.pricers:
                ratio = pricer.bond.cet1_trigger
                triggers = self.trigger(self.distances[ratio])
                prices = pricer.by_trigger(triggers, self.mesh, failure_intensity=intensity)
                squares[ratio] += (prices - (pricer.bond.market_price or 0.0)) ** 2
            self.squares[intensity] = squares
        return float(sum(own.min() for own in self.squares[intensity].values()))

    def limit(self, confidence: float) -> float:
        """The largest sum of squares that an F test accepts, beside the least found so far."""
        from scipy.special import fdtri

        least = min(map(self.least, self.squares))
        spare = len(self.pricers) - len(self.spans) - 1
        return least + max(least / spare, _ROUNDING**2) * fdtri(1, spare, confidence)

    def edge(self, ratio: Ratio, limit: float) -> list[tuple[float, float]]:
        """The nearest and farthest distance within the limit, at each intensity that has any."""
        points = []
        for intensity, squares in sorted(self.squares.items()):
            fits = squares[ratio] - squares[ratio].min() + self.least(intensity) <= limit
            if fits.any():
                points += [(end, intensity) for end in self.distances[ratio][fits][[0, -1]]]
        return points
