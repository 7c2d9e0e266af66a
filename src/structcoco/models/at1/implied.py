"""The input at which the model gives a price: a trigger, an intensity, or a new issue's coupon."""

from collections.abc import Callable
from functools import cache

import numpy as np

from structcoco.errors import InputError, NoSolutionError
from structcoco.fields import Array, check, choice
from structcoco.models.at1.bond import Bond
from structcoco.models.at1.pricer import Pricer
from structcoco.models.at1.solver import TOLERANCE
from structcoco.numerics import scanning

IMPLIED = choice(
    "add every value of this input that gives market_price",
    "trigger_price",
    "failure_intensity",
    default=None,
)

# Triggers as shares of today's price: even in the log-odds, as the price turns quickly near both
# ends. A converting bond's price falls and then rises with its trigger, so roots come in pairs.
_TRIGGERS = np.append(0.0, 1 / (1 + np.exp(-np.linspace(-14, 14, 57))))
_INTENSITIES = np.append(0.0, np.geomspace(1e-4, 5, 28))
_DOUBT = 0.5  # Points. A quick price this near the target is solved again, to tolerance.


def implied(bond: Bond, name: str = "trigger_price") -> list[float]:
    """Every value of one input that gives the clean `market_price`.

    Parameters
    ----------
    bond
        The bond. Its other inputs stay as they are.
    name
        "trigger_price" or "failure_intensity".

    Returns
    -------
    list of float
        The values, in increasing order.

    Raises
    ------
    NoSolutionError
        If there is none. It gives the range of prices that the input can reach.
    """
    name = check("implied", name, IMPLIED)
    if bond.market_price is None:
        raise InputError("market_price", f"is needed to imply {name}")
    grid = _INTENSITIES
    if name == "trigger_price":
        if bond.share_price is None:
            raise NoSolutionError("a bond with no share_price has no trigger_price")
        grid = bond.share_price * _TRIGGERS
    elif bond.triggered:
        raise NoSolutionError(f"the share is at or below the trigger, so {name} has no effect")
    price = Pricer(bond).clean_price
    return _roots(lambda x, mesh: price(mesh, **{name: x}), grid, bond.market_price, bond, name)


def with_intensity(bond: Bond) -> Bond:
    """A bond with no share and no intensity takes the intensity that its market price implies."""
    if bond.share_price or bond.failure_intensity is not None or bond.market_price is None:
        return bond
    return bond.replace(failure_intensity=implied(bond, "failure_intensity")[0])


def coupon_at_par(bond: Bond) -> float:
    """The lowest coupon, with the margin moving alongside, at which the clean price is par."""
    margin = bond.reset_margin

    def price(coupon: float, mesh: int | None) -> float:
        moved = None if margin is None else margin + coupon - bond.coupon
        return Pricer(bond.replace(coupon=coupon, reset_margin=moved)).clean_price(mesh)

    # These ends keep the margin within its own range.
    gap = 0.0 if margin is None else bond.coupon - margin
    grid = np.linspace(max(gap - 0.099, 0), min(gap + 0.499, 0.99), 9)
    return _roots(price, grid, bond.face_value, bond, "coupon")[0]


def _roots(
    price: Callable[[float, int | None], float], grid: Array, target: float, bond: Bond, name: str
) -> list[float]:
    @cache
    def gap(x: float) -> float:
        quick = price(x, 1) - target
        return quick if abs(quick) > _DOUBT * bond.point else price(x, None) - target

    roots, least, greatest = scanning.roots(gap, grid, noise=TOLERANCE * bond.point, accuracy=1e-7)
    if greatest - least < TOLERANCE * bond.point:
        raise NoSolutionError(f"the price does not depend on {name}")
    if not roots:
        reach = f"{target + least:.2f} to {target + greatest:.2f}"
        raise NoSolutionError(f"no {name} gives {target:g}: prices run from {reach}")
    return roots
