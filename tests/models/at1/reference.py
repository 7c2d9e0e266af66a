"""Independent routes to an AT1's price. They share no dates and no arithmetic with the solver."""

import datetime

import numpy as np
from dateutil.relativedelta import relativedelta
from scipy.linalg import lapack

from structcoco.models.at1 import Bond

BOND = Bond(
    valuation_date="2023-02-03",
    coupon=0.0975,
    first_call_date="2027-06-23",
    first_reset_date="2027-12-23",
    reset_margin=0.06383,
    reset_index=0.036,
    call_window_months=0,
    share_price=3.2,
    share_volatility=0.5,
    rate=0.036,
    trigger_price=0.4,
)
FIXED = {"first_reset_date": None, "reset_margin": None, "reset_index": None}
UNCALLED = BOND.replace(
    first_call_date=None, trigger_price=0, next_coupon_date="2023-06-23", **FIXED
)
EVERY_FEATURE = BOND.replace(
    extension_cost=8,
    failure_intensity=0.03,
    failure_elasticity=1,
    failure_recovery=0.1,
    coupon_stop_price=1.0,
    dividend_yield=0.01,
    loss_absorption="conversion",
    conversion_price_floor=2.0,
)


def dates(bond, years):
    """(date, years, coupon, callable) for a semi-annual 30/360 bond before its first call."""
    last = bond.valuation_date + datetime.timedelta(365 * years)
    found = []
    for k in range(-100, 2 * years):
        day = bond.first_reset_date + relativedelta(months=6 * k)
        if bond.valuation_date < day <= last:
            rate = bond.coupon if k <= 0 else bond.reset_index + bond.reset_margin
            call = day == bond.first_call_date or (k >= 0 and k % 10 == 0)
            found.append((day, (day - bond.valuation_date).days / 365, 50 * rate, call))
    return found


def at_trigger(bond):
    if bond.loss_absorption == "write-down":
        return 0.0
    return 100 * bond.trigger_price / max(bond.trigger_price, bond.conversion_price_floor)


def crank_nicolson(bond, cells, steps, years=200):
    """An even mesh with `cells` from the trigger to the share, and `steps` in each half-year.

    The matrix is factorised once a period, the first step of each is two implicit half steps, and
    jumps are averaged over their cell.
    """
    h = np.log(bond.share_price / bond.trigger_price) / cells
    x = h * np.arange(1 - cells, int(4 / h))
    intensity = (bond.failure_intensity or 0) * np.exp(-bond.failure_elasticity * x)
    spread = bond.share_volatility**2 / 2
    drift = (bond.rate - bond.dividend_yield + intensity - spread) / (2 * h)
    down, up = spread / h**2 - drift, spread / h**2 + drift
    middle = -2 * spread / h**2 - bond.rate - intensity
    middle[-1] += up[-1]
    source = 100 * bond.failure_recovery * intensity
    source[0] += down[0] * at_trigger(bond)
    stop = np.log(max(bond.coupon_stop_price, 1e-9) / bond.share_price)
    paid = np.clip((x - stop) / h + 0.5, 0, 1)
    values, flows = np.full(len(x), 100.0), dates(bond, years)
    for (_, end, coupon, call), start in zip(
        flows[::-1], [*(flow[1] for flow in flows[-2::-1]), 0], strict=True
    ):
        if call:
            gain = values - 100 + (bond.extension_cost or 0)
            called = np.clip(gain / (np.abs(np.gradient(values)) + 1e-12) + 0.5, 0, 1)
            values = values + called * (100 - values)
        values = values + coupon * paid
        half = (end - start) / steps / 2
        factors = lapack.dgttrf(-half * down[1:], 1 - half * middle, -half * up[:-1])[:5]
        push = half * source
        for step in range(steps):
            implicit = lapack.dgttrs(*factors, values + push)[0]
            values = 2 * implicit - values if step else lapack.dgttrs(*factors, implicit + push)[0]
    return values[cells - 1]


def daily_dates(bond, years, window_days=0):
    """(years, coupon, accrued, cost) for an act/365 bond before its first call, whose reset is on
    a coupon date. `cost` is that of skipping the day's call, or None if there is none.

    Each window opens `window_days` before a reset, and has a call on every day.
    """
    today, reset = bond.valuation_date, bond.first_reset_date or bond.first_call_date
    period, flows = 12 // bond.coupons_per_year, []
    call_months = round(12 * (bond.call_every_years or 5))
    for months in range(-120, 12 * years, period):
        start, end = (reset + relativedelta(months=m) for m in (months - period, months))
        rate = bond.coupon if months <= 0 else bond.reset_index + bond.reset_margin
        closes = reset + relativedelta(months=max(months + -months % 60, 0))
        opens = closes - datetime.timedelta(window_days)
        inside = range(max((opens - start).days, 1), (end - start).days)
        for day in [*(start + datetime.timedelta(k) for k in inside), end]:
            interest, cost = 100 * rate * (day - start).days / 365, None
            if day == opens or (day == end and months >= 0 and months % call_months == 0):
                cost = bond.extension_cost
            elif day > opens:
                cost = 0.0
            paid, accrued = (interest, 0.0) if day == end else (0.0, interest)
            if day > today:
                flows.append(((day - today).days / 365, paid, accrued, cost))
    return flows


def call_by_call(bond, flows, spacing, longest_step):
    """Crank–Nicolson through `daily_dates`, on an even mesh in the log of the share or, with no
    share, of the intensity. The bond is repaid on the last date."""
    if bond.share_price:
        cells = round(np.log(bond.share_price / bond.trigger_price) / spacing)
        h = np.log(bond.share_price / bond.trigger_price) / cells
        x, sigma = h * np.arange(1 - cells, int(4 / h)), bond.share_volatility
        intensity = np.full(len(x), bond.failure_intensity or 0.0)
        drift, edge = bond.rate - bond.dividend_yield + intensity - sigma**2 / 2, at_trigger(bond)
    else:
        cells, h, sigma = round(7 / spacing), spacing, bond.intensity_volatility
        x = -h * np.arange(1 - cells, cells)
        intensity = bond.failure_intensity * np.exp(x)
        drift, edge = np.zeros(len(x)), 100 * bond.failure_recovery
    down, up = (sigma**2 / h - drift) / (2 * h), (sigma**2 / h + drift) / (2 * h)
    middle = -(sigma**2) / h**2 - bond.rate - intensity
    middle[-1] += up[-1]
    source = 100 * bond.failure_recovery * intensity
    source[0] += down[0] * edge
    stop = np.log(max(bond.coupon_stop_price, 1e-30) / (bond.share_price or 1))
    paid, values = np.clip((x - stop) / h + 0.5, 0, 1), np.full(len(x), 100.0)
    starts = [0, *(flow[0] for flow in flows[:-1])]
    for (end, coupon, accrued, cost), start in zip(flows[::-1], starts[::-1], strict=True):
        repaid = 100 + accrued * paid
        if cost:
            called = (values - repaid + cost) / (np.abs(np.gradient(values)) + 1e-12) + 0.5
            values = values + np.clip(called, 0, 1) * (repaid - values)
        elif cost == 0:
            values = np.minimum(values, repaid)
        values = values + coupon * paid
        steps = int(np.ceil((end - start) / longest_step))
        half = (end - start) / steps / 2
        factors = lapack.dgttrf(-half * down[1:], 1 - half * middle, -half * up[:-1])[:5]
        push = half * source
        for step in range(steps):
            implicit = lapack.dgttrs(*factors, values + push)[0]
            values = 2 * implicit - values if step else lapack.dgttrs(*factors, implicit + push)[0]
    return values[cells - 1]


def simulate(bond, boundary, paths, seed, years=60, steps=8):
    """Paths that are called above `boundary[date]`. Survival is a weight, with a Brownian bridge.

    Returns each path's value, its life, and its weights for the first call and a loss before it.
    """
    generator = np.random.default_rng(seed)
    x, weight, index = np.zeros(paths), np.ones(paths), np.arange(paths)
    worth, life, first = np.zeros(paths), np.zeros(paths), None
    trigger, now = np.log(bond.trigger_price / bond.share_price), 0.0
    sigma, carry = bond.share_volatility, bond.rate - bond.dividend_yield

    def intensity(x):
        return bond.failure_intensity * np.exp(-bond.failure_elasticity * np.maximum(x, trigger))

    for day, end, coupon, call in dates(bond, years):
        dt = (end - now) / steps
        for step in range(steps):
            move = (carry - sigma**2 / 2) * dt + sigma * dt**0.5 * generator.normal(size=len(x))
            mean = (intensity(x) + intensity(x + move + intensity(x) * dt)) / 2
            new = x + move + mean * dt
            gaps = np.maximum(x - trigger, 0) * np.maximum(new - trigger, 0)
            touched, failed = np.exp(-2 * gaps / (sigma**2 * dt)), -np.expm1(-mean * dt)
            paid = touched * (1 - failed / 2) * at_trigger(bond)
            paid += failed * (1 - touched / 2) * 100 * bond.failure_recovery
            worth[index] += weight * paid * np.exp(-bond.rate * (now + (step + 0.5) * dt))
            left = weight * (1 - touched) * (1 - failed)
            life[index] += (weight + left) / 2 * dt
            x, weight = new, left
        now, share = end, bond.share_price * np.exp(x)
        called = share > (boundary[day] if call else np.inf)
        cash = coupon * (share > bond.coupon_stop_price) + 100 * called
        worth[index] += weight * cash * np.exp(-bond.rate * end)
        if call and first is None:
            first = np.zeros(paths), np.ones(paths)
            first[0][index], first[1][index] = weight * called, 1 - weight
        alive = ~called & (weight > 1e-9)
        x, weight, index = x[alive], weight[alive], index[alive]
    return worth, life, *first
