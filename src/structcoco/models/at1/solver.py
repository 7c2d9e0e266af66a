"""The pricing equation, solved on finer and finer meshes until the price settles.

The book's methods page for `at1` gives the equation, the error control and the limits.
"""

import math
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from structcoco.errors import ConvergenceError, NoSolutionError
from structcoco.fields import Array
from structcoco.models.at1 import kernels
from structcoco.models.at1.mesh import (
    SPACING,
    Mesh,
    far_discount,
    fastest_drift,
    first_sharp_level,
    mesh_for,
)
from structcoco.models.at1.timeline import Market, Timeline

TOLERANCE = 0.005
"""How far two successive extrapolated prices may differ: half of the 0.01 that is promised."""

_MOST_WORK = 2e8  # Nodes times steps on the finest mesh, which then takes about a second a pass.
_MOST_CYCLES = 200  # Tens of passes serve at an ordinary discount.
_FASTEST_FADING = 0.15  # A year. No change in a perpetual's value is trusted to fade faster.
_MOST_PATIENCE = 10  # Bounds the passes, so that a refusal comes within seconds.
_LAST_HOPE = 4  # A fixed point may fail on a coarse mesh alone, but not on this level.
_LARGEST_CORRECTION = 0.05  # Past this, two extrapolations can agree by chance.
_CYCLE_TOLERANCE = TOLERANCE / 10
# Over the drift. They blur the date of an event a year away by a week, and by two days.
_SMALL_VOLATILITIES = (0.02, 0.006)


def _stencil(nodes: Array, market: Market) -> Array:
    """The equation's coefficients at each node, in the rows that `kernels` names."""
    stencil = np.zeros((5, len(nodes)))
    gaps = nodes[1:] - nodes[:-1]
    spans = np.concatenate([gaps[:1], gaps[:-1] + gaps[1:], gaps[-1:]])
    diffusion = market.volatility**2 / spans[1:-1]
    stencil[kernels.BELOW, 1:-1] = diffusion / gaps[:-1]
    stencil[kernels.ABOVE, 1:-1] = diffusion / gaps[1:]
    if market.intensity > 0:
        stencil[kernels.INTENSITY] = market.intensity * np.exp(-market.elasticity * nodes)
    if market.has_share:
        stencil[kernels.SLOPE] = 1 / spans
        stencil[kernels.CARRY] = market.drift(0.0, 0.0) + stencil[kernels.INTENSITY]
    return stencil


def _cubic_weights(t: Any) -> Array:
    """The weights of four nodes in their cubic, t spacings after the first."""
    a, b, c, d = t, t - 1, t - 2, t - 3
    return np.array([-b * c * d / 6, a * c * d / 2, -a * b * d / 2, a * b * c / 6])


class Solution:
    """The values on one mesh. Each `level` halves the steps in space and in time.

    It takes nothing from another level, so that two levels can agree only by both being right.
    `repeats` is whether a perpetual's fixed point was reached.
    """

    def __init__(self, line: Timeline, market: Market, mesh: Mesh, level: int) -> None:
        self.line, self.market, self.mesh, self.level = line, market, mesh, level
        self.spacing = spacing = SPACING / 2**level
        places = mesh.start + spacing * np.arange(mesh.cells * 2**level + 1)
        self.nodes = mesh.width * np.sinh(places)
        paid = np.ones(len(places))
        if market.coupon_stop > max(market.trigger, self.nodes[0]):
            kernels.share_positive(places - math.asinh(market.coupon_stop / mesh.width), paid)
        self._setting = _stencil(self.nodes, market), mesh.absorbs, paid
        self._work = kernels.scratch(len(places))
        self.excess = np.empty((len(line.legs), len(places)))

        # Starting from repayment makes a perpetual the limit of ever longer dated bonds.
        self.values = np.full(len(places), line.legs["redemption"].max())
        if mesh.absorbs:
            self.values[0] = market.paid_at_trigger
        self.repeats = not line.perpetual or self._settle_cycle()
        self._roll_back(slice(line.cycle), 2**level)

        # Today's share is read from the cubic through the four nearest nodes.
        first = min(max(int(-mesh.start / spacing) - 1, 0), len(places) - 4)
        self._near, self._offset = slice(first, first + 4), -mesh.start / spacing - first
        self._weights = _cubic_weights(self._offset)
        self.price = float(self._weights @ self.values[self._near])

    def _roll_back(self, legs: slice, refinement: int) -> None:
        market = self.market
        amounts = market.paid_at_failure, market.paid_at_trigger, market.extension_cost
        setting = refinement, *self._setting, self._work, self.excess[legs], *amounts
        kernels.roll_back(self.values, self.line.legs[legs], *setting)

    def _settle_cycle(self) -> bool:
        """Roll back through the cycle until the values repeat, and say whether they do.

        The changes shrink by a steady ratio, so the rest of their geometric series is both the
        error and, once the ratio is known, a step that can be taken at once (Aitken's). Quick
        changes can hide slow ones, so the error takes the slowest ratio yet known.
        """
        line, mesh = self.line, self.mesh
        # Where the discount is slow, a change may come late, and fade only by discounting.
        fading = far_discount(line, self.market) if mesh.patience > 1 else _FASTEST_FADING
        slowest = math.exp(-fading * (line.years[-1] - line.years[line.cycle - 1]))
        # The weights fade where the share is unlikely to be for decades.
        weights = np.exp(-(((self.nodes - mesh.centre) / mesh.spread) ** 2))
        weights /= weights.sum()
        last_change, last_size, last_ratio = weights * 0, 0.0, 0.0
        for done in range(int(_MOST_CYCLES * min(mesh.patience, _MOST_PATIENCE))):
            before = self.values.copy()
            # The first passes only leave the start behind, so longer steps serve.
            level = min(2 * done, self.level)
            self._roll_back(slice(line.cycle, None), 2**level)
            change = self.values - before
            weighted = weights * change
            size = math.sqrt(weighted @ change)
            ratio = size / last_size if last_size else 1.0
            bound = max(ratio, slowest)
            # A change that small cannot add up, even at a rate of a basis point.
            negligible = size < 1e-4 * _CYCLE_TOLERANCE
            settled = negligible or size * bound < _CYCLE_TOLERANCE * (1 - bound)
            if settled and done and level == self.level:
                return True
            if weighted @ last_change < 0:  # A swing is halved, so that it cannot persist.
                self.values -= change / 2
            elif abs(ratio - last_ratio) < 0.1 * ratio * (1 - ratio):  # It is good to a tenth.
                self.values = np.maximum(self.values + change * ratio / (1 - ratio), 0.0)
                slowest, size = bound, 0.0
            last_change, last_size, last_ratio = change, size, ratio
        return False

    def at(self, points: Array) -> Array:
        """The values at other logs of the share over today's, which lie within the mesh."""
        places = (np.arcsinh(points / self.mesh.width) - self.mesh.start) / self.spacing
        first = np.clip(places.astype(int) - 1, 0, len(self.nodes) - 4)
        near = self.values[first + np.arange(4)[:, None]]
        return (_cubic_weights(places - first) * near).sum(axis=0)

    def slopes(self) -> Array:
        """The first two derivatives of the price in the log of the share."""
        a, b, c, d = self.values[self._near].tolist()
        t, second, third = self._offset, a - 2 * b + c, d - 3 * c + 3 * b - a
        slope = b - a + second * (t - 0.5) + third * (3 * t * t - 6 * t + 2) / 6
        step = self.mesh.width * self.spacing  # At today's share, sinh is straight.
        return np.array([slope / step, (second + third * (t - 1)) / step**2])

    def resolves_calls(self) -> bool:
        """Whether the call boundary is free to move from one call date to the next.

        With an extension cost, each call turns on the next one. A boundary that should creep over
        many dates then sticks between two nodes, on every mesh that is coarse beside one step.
        """
        line, market, mesh = self.line, self.market, self.mesh
        calls = np.flatnonzero(line.legs["expected"])
        if not market.extension_cost or len(calls) < 3:
            return True
        gap = np.diff(line.years[calls[-3:]]).max()
        move = market.volatility * math.sqrt(gap) + fastest_drift(line, market) * gap
        called = self.excess[calls] > 0
        crossed = (called[:, 1:] != called[:, :-1]).any(axis=0)
        relevant = np.abs(self.nodes[1:] - mesh.centre) < 2 * mesh.spread
        return bool((np.diff(self.nodes)[crossed & relevant] < move / 2).all())

    def follow(self, order: np.ndarray) -> Array:
        """What becomes of the bond over these legs: see `kernels.follow`."""
        mass = np.zeros(len(self.nodes))
        mass[self._near] = self._weights
        work, fates = kernels.scratch(len(mass)), np.zeros((4, len(order)))
        setting = 2**self.level, *self._setting, work, self.excess, fates
        kernels.follow(mass, self.line.legs, order, *setting)
        return fates


def extrapolate(coarse: Any, fine: Any) -> Any:
    """Richardson's: halving the steps of a second-order method quarters its error."""
    return fine + (fine - coarse) / 3


def price_at(line: Timeline, market: Market, level: int, mesh: Mesh | None = None) -> float:
    """The price from this level and the one below, or level 0 alone. Its error is unchecked."""
    mesh = mesh or mesh_for(line, market)
    coarse = Solution(line, market, mesh, max(level - 1, 0))
    if level == 0:
        return coarse.price
    return extrapolate(coarse.price, Solution(line, market, mesh, level).price)


class Settled(NamedTuple):
    """A price, the change in it at the last refinement, and the solution at each level."""

    price: float
    error: float
    levels: list[Solution]

    @property
    def middle(self) -> Solution:
        """The solution on the last mesh but one."""
        return self.levels[-2]

    @property
    def fine(self) -> Solution:
        """The solution on the last mesh."""
        return self.levels[-1]


def settle(line: Timeline, market: Market) -> Settled:
    """Refine until two extrapolated prices agree within `TOLERANCE`."""
    _check_finite(line, market)
    # A share that only drifts carries jumps that no mesh resolves. But if the price and its slope
    # are the same at two small volatilities, no event is in doubt, and they hold below them too.
    for share in _SMALL_VOLATILITIES:
        if market.volatility < (small := share * fastest_drift(line, market)):
            with suppress(ConvergenceError):
                near, far = (_refine(line, market._replace(volatility=k * small)) for k in (1, 1.5))
                slope = near.fine.slopes()[0] - far.fine.slopes()[0]
                # A change in proportion to the variance is as large again on the way to zero.
                if (doubt := abs(near.price - far.price) + abs(slope) * small) <= TOLERANCE / 2:
                    return near._replace(error=near.error + doubt)
    return _refine(line, market)


def _refine(line: Timeline, market: Market) -> Settled:
    mesh = mesh_for(line, market)
    levels = [Solution(line, market, mesh, 0)]
    price = math.inf
    finest = int(math.log(_MOST_WORK / (mesh.cells * line.legs["steps"].sum()), 4))
    finest += not line.perpetual  # A dated bond takes one pass, so it can afford a finer mesh.
    earliest = first_sharp_level(line, market, mesh) + 2
    if earliest > finest:
        raise ConvergenceError(
            "the price does not settle: share_volatility is too small beside the share's drift, "
            "which reaches the trigger or the coupon stop close to a date that matters"
        )
    for level in range(1, finest + 1):
        levels.append(Solution(line, market, mesh, level))
        repeats = [solution.repeats for solution in levels[-2:]]
        if level >= _LAST_HOPE and not any(repeats):
            raise ConvergenceError(
                "the perpetual's value does not converge: it is discounted too slowly. Raise rate "
                "or failure_intensity, or give maturity_date"
            )
        last, price = price, extrapolate(levels[-2].price, levels[-1].price)
        error = abs(price - last)
        if (
            level >= earliest
            and all(repeats)
            and error <= TOLERANCE
            and abs(price - levels[-1].price) <= _LARGEST_CORRECTION
            and levels[-1].resolves_calls()
        ):
            return Settled(price, error, levels)
    raise ConvergenceError(
        f"the price does not settle: it still moves by {error:.2g} on the finest mesh. The "
        "volatility may be too small beside the share's drift, or extension_cost may leave a "
        "long run of calls in the balance"
    )


def _check_finite(line: Timeline, market: Market) -> None:
    """Refuse a perpetual with no call, if its coupons' present values do not shrink."""
    cycle = line.legs[line.cycle :]
    if not line.perpetual or line.schedule.next_call is not None or not cycle["coupon"].any():
        return
    elastic = market.intensity > 0 and market.elasticity > 0
    decay = far_discount(line, market)
    drift = market.drift(decay, 0.0)
    if drift < 0 and (elastic or max(market.trigger, market.coupon_stop) > -math.inf):
        decay += (drift / market.volatility) ** 2 / 2  # The rate at which paths stop paying.
    if decay <= 0:
        raise NoSolutionError(
            "the perpetual's value does not converge: it has no call, and at this rate its "
            "coupons are worth more than any sum. Give first_call_date or maturity_date"
        )
