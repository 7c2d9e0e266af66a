"""Where the solver puts its nodes, and which meshes are fine enough to be trusted."""

import math
from typing import NamedTuple

from structcoco.models.at1.timeline import LONGEST_STEP, STEPS_TO_TODAY, Market, Timeline

SPACING = 0.2  # Of the coarsest mesh, in asinh(x / width). Most bonds then settle at level 2.
_WIDEST_YEARS = 4.0  # The mesh is even over the distance that the share covers in this time.
_DEVIATIONS = 5.0  # The share leaves the mesh with a chance under one in a million.
_PERPETUAL_YEARS = 400.0  # The horizon of that chance, for a perpetual.
_RELEVANT_YEARS = 50.0  # Of the cycle. Nodes that take longer to reach may settle slowly, or never.
_ORDINARY_DISCOUNT = 0.03  # At this rate, both horizons leave out what does not matter.
_CERTAIN_FAILURE = 1e4  # An intensity, under an hour's life, below which the mesh need not go.


class Mesh(NamedTuple):
    """Nodes at width × sinh(u), for even steps of u from `start`. If it `absorbs`, node 0 is
    the trigger. A perpetual's fixed point is judged within about `spread` of `centre`,
    and its horizons are `patience` times the usual ones.
    """

    width: float
    start: float
    cells: int
    absorbs: bool
    centre: float
    spread: float
    patience: float


def mesh_for(line: Timeline, market: Market, above: float = 0.0) -> Mesh:
    """A mesh that covers where the share can go, and is finest around today's price.

    It also serves a share whose log starts higher, by up to `above`.
    """
    volatility, elastic = market.volatility, market.intensity > 0 and market.elasticity > 0
    least = market.drift(line.rates[0], 0 if elastic else market.intensity)
    most = market.drift(line.rates[1], market.intensity)
    patience = _patience(line, market)
    horizon = _PERPETUAL_YEARS * patience if line.perpetual else float(line.years[-1])
    reach = _DEVIATIONS * volatility * math.sqrt(horizon)
    low = min(least, 0) * horizon - reach
    # The top edge errs only for a share that gets there and comes back, discounted both ways.
    high = above + max(most, 0) * horizon + (reach / 3 if line.perpetual else reach)
    if least > 0:  # Against a rising drift, the chance of ever falling by x is exponential in x.
        low = max(low, -((_DEVIATIONS * volatility) ** 2) / (2 * least))
    if elastic:
        low = max(low, math.log(market.intensity / _CERTAIN_FAILURE) / market.elasticity)

    # The value is sharp near a call, and near a level that the next coupon date can feel.
    width = volatility * math.sqrt(min(line.first_repayment, _WIDEST_YEARS))
    distance = min(abs(market.coupon_stop), abs(market.trigger))
    # Where drift outruns diffusion, it is sharp along the share's path, up to a factor of e.
    width = max(
        width, min(fastest_drift(line, market) * min(line.first_repayment, _WIDEST_YEARS), 1.0)
    )
    width = min(width, max(volatility * math.sqrt(line.years[0]), distance))
    absorbs = market.trigger > low
    if absorbs and most > 0:  # A rising drift leaves only a thin layer at risk.
        width = min(width, max(volatility**2 / most, -market.trigger))
    start = math.asinh((market.trigger if absorbs else min(low, -width)) / width)
    # The top gives way to keep the spacing, so that prices are continuous in every input.
    cells = math.ceil((math.asinh(max(high / width, 1)) - start) / SPACING)
    years = float(line.years[line.cycle - 1]) + _RELEVANT_YEARS * patience
    down, up = min(least, 0) * years, above + max(most, 0) * years
    spread = (up - down) / 2 + volatility * math.sqrt(years)
    return Mesh(width, start, cells + cells % 2, absorbs, (up + down) / 2, spread, patience)


def _patience(line: Timeline, market: Market) -> float:
    """How much longer than usual a perpetual's future matters, if it is slowly discounted.

    A coupon of over twice the discount rate gets the bond called, unless its end is near anyway.
    """
    cycle, decay = line.legs[line.cycle :], far_discount(line, market)
    if not line.perpetual or decay <= 0:
        return 1.0
    coupon = cycle["coupon"].sum() / cycle["years"].sum() / 100
    called = line.schedule.next_call is not None and coupon > 2 * decay
    return 1.0 if called else max(_ORDINARY_DISCOUNT / decay, 1.0)


def remembers(line: Timeline, market: Market, years: float) -> bool:
    """Whether a perpetual's price may still feel what happens after so many years.

    That takes a slow discount. The bond must also be seldom called, or have a coupon stop, or have
    calls so frequent that an extension cost makes each turn on the next.
    """
    decay = far_discount(line, market)
    if not line.perpetual or decay * years > math.log(1000):
        return False
    if line.schedule.next_call is None or _patience(line, market) > 1:
        return True
    cycle = line.legs[line.cycle :]
    frequent = cycle["expected"].sum() > 0.9 * cycle["years"].sum()
    lingers = market.coupon_stop > market.trigger or (frequent and market.extension_cost)
    return bool(lingers) and decay < _ORDINARY_DISCOUNT


def far_discount(line: Timeline, market: Market) -> float:
    """The rate at which the far future is discounted, however high the share goes."""
    return float(line.legs["rate"][-1]) + (0.0 if market.elasticity > 0 else market.intensity)


def fastest_drift(line: Timeline, market: Market) -> float:
    """The fastest that the share's forward price moves."""
    carry = market.intensity - market.dividend_yield
    return max(abs(rate + carry) for rate in line.rates) if market.has_share else 0.0


def first_sharp_level(line: Timeline, market: Market, mesh: Mesh) -> int:
    """The first level whose steps are within the share's spread when it drifts to a barrier.

    Coarser meshes all blur that moment alike, so they can agree with each other and be wrong.
    """
    coarseness = 1.0
    horizon = line.years[line.cycle - 1] + _RELEVANT_YEARS * mesh.patience * line.perpetual
    for barrier in (market.trigger, market.coupon_stop):
        for rate in line.rates:
            drift = market.drift(rate, market.intensity)
            if drift and 0 < (years := barrier / drift) < math.inf:
                step = max(SPACING * years, min(years / STEPS_TO_TODAY, LONGEST_STEP))
                spread = market.volatility * math.sqrt(years)
                if (years - horizon) * abs(drift) < _DEVIATIONS * spread:
                    coarseness = max(coarseness, step * abs(drift) / spread)
    return math.ceil(math.log2(coarseness))
