"""One bond's price at many values of its market inputs."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from structcoco.errors import InputError
from structcoco.fields import Array, check, integer, number, unchecked
from structcoco.models.at1.bond import NEED_A_SHARE, Bond
from structcoco.models.at1.mesh import mesh_for
from structcoco.models.at1.solver import Solution, extrapolate, price_at, settle
from structcoco.models.at1.terms import Terms
from structcoco.models.at1.timeline import Timeline, always_calls, market_of

_FIXED = {*Terms.__dataclass_fields__, "rate", "zero_curve"}
_OF_THE_SHARE = {*NEED_A_SHARE, "share_volatility", "dividend_yield"}
_NEAR = 0.3  # The mesh for many triggers is finest this many volatilities above the trigger.
_SOLVED = 15  # Triggers at which a bond is solved, if one solution cannot serve them all.


class Pricer:
    """A bond's clean price and nothing else, for searches. Its dates are worked out once.

    Parameters
    ----------
    bond
        The bond, with the inputs that `clean_price` does not change.
    """

    def __init__(self, bond: Bond) -> None:
        self.bond = bond
        self._lines: dict[bool, Timeline] = {}

    def clean_price(self, mesh: int | None = None, **changes: Any) -> float:
        """The price without accrued interest, for the bond's `face_value`.

        Parameters
        ----------
        mesh
            By default the price is good to 0.01 per 100. With 0 or 1 it comes from that coarse
            mesh, some ten or three times sooner, and its error is unchecked.
        **changes
            Other values for inputs of the share, the losses and `extension_cost`.

        Returns
        -------
        float
            The clean price.
        """
        bond = self._changed(changes)
        if bond.share_price and bond.triggered:
            return bond.paid_at_trigger(bond.share_price) * bond.point
        line, market = self._line(bond), market_of(bond)
        price = max(settle(line, market).price, 0) if mesh is None else price_at(line, market, mesh)
        return (price - line.schedule.accrued_interest) * bond.point

    def by_trigger(self, trigger_prices: ArrayLike, mesh: int = 1, **changes: Any) -> Array:
        """The clean price at each of many triggers, from a coarse mesh whose error is unchecked.

        Often only the ratio of the share to the trigger matters, and one solution gives every
        price. A coupon stop, an elastic intensity or a conversion price makes the share's own level
        matter too. Then 15 triggers are solved, and a spline gives the rest.

        Parameters
        ----------
        trigger_prices
            A list of levels above 0 and below the share's price.
        mesh, **changes
            As for `clean_price`.

        Returns
        -------
        numpy.ndarray
            The clean prices.
        """
        bond = self._changed(changes | {"trigger_price": 0.0})
        share = bond.share_price or 0.0
        triggers = check("trigger_prices", trigger_prices, number("", above=0, below=share, ndim=1))
        mesh = check("mesh", mesh, integer("", at_least=0, at_most=6))
        if not triggers.size:
            return triggers
        distances = np.log(share / triggers)
        line, market = self._line(bond), market_of(bond)
        paid = bond.paid_at_trigger(triggers.min())
        market = market._replace(trigger=-_NEAR * market.volatility, paid_at_trigger=paid)
        nodes = mesh_for(line, market, above=distances.max())
        elastic = market.intensity > 0 and market.elasticity > 0
        level_matters = bond.coupon_stop_price or paid != bond.paid_at_trigger(triggers.max())
        if elastic or level_matters or not nodes.absorbs:
            return self._by_spline(distances, nodes.width, mesh, changes)
        levels = range(max(mesh - 1, 0), mesh + 1)
        prices = [Solution(line, market, nodes, k).at(distances + market.trigger) for k in levels]
        return (extrapolate(prices[0], prices[-1]) - line.schedule.accrued_interest) * bond.point

    def _by_spline(self, distances: Array, width: float, mesh: int, changes: dict) -> Array:
        """The distances that are solved spread out beyond `width`, as a mesh's nodes do."""
        from scipy.interpolate import CubicSpline

        wanted = np.arcsinh(distances / width)
        solved = np.unique(wanted)
        if solved.size > _SOLVED:
            solved = np.linspace(solved[0], solved[-1], _SOLVED)
        share = self._changed(changes).share_price or 0.0
        prices = [
            self.clean_price(mesh, **changes | {"trigger_price": share * math.exp(-distance)})
            for distance in width * np.sinh(solved)
        ]
        if solved.size == 1:
            return np.repeat(prices, wanted.size)
        return CubicSpline(solved, prices)(wanted)

    def _changed(self, changes: dict[str, Any]) -> Bond:
        checked: dict[str, Any] = {}
        for name, change in changes.items():
            if name in _FIXED or name not in Bond.__dataclass_fields__:
                raise InputError(name, "is no input of the share or the losses")
            if name in _OF_THE_SHARE and checked.get("share_price", self.bond.share_price) is None:
                raise InputError("share_price", f"is needed to vary {name}")
            checked[name] = check(name, change, Bond.__dataclass_fields__[name])
        return unchecked(self.bond, **checked)

    def _line(self, bond: Bond) -> Timeline:
        if (ends_at_call := always_calls(bond)) not in self._lines:
            self._lines[ends_at_call] = Timeline.of(bond)
        return self._lines[ends_at_call]
