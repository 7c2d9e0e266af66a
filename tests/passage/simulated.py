"""Every barrier claim by exact simulation under the risk-neutral measure alone."""

import math

import numpy as np

from structcoco.numerics.jit import kernel
from structcoco.passage.jumps import JumpBarrier

TOUCHES = "touch_probability", "pay_at_touch", "asset_at_touch", "down_in_digital"
CLAIMS = (
    *TOUCHES,
    *("down_out_digital", "shortfall_probability"),
    *("down_out_call", "down_in_call", "down_out_put", "down_in_put"),
)


def priced(asset, strike):
    return {name: getattr(asset, name)(*[] if name in TOUCHES else [strike]) for name in CLAIMS}


@kernel
def _paths(random, count, floor, years, start, drift, sigma, events, sizes):
    """The date of the touch, the log of the asset then, and at maturity.

    A row of `events` has a regime's cumulative rates of a normal jump, an exponential rise, an
    exponential fall, and each switch.
    """
    dates, landings, ends = np.full(count, np.inf), np.zeros(count), np.empty(count)
    for path in range(count):
        now, x, i = 0.0, 0.0, start
        while now < years:
            wait = random.standard_exponential() / events[i, -1]
            step = min(wait, years - now)
            variance = sigma[i] ** 2 * step
            end = x + drift[i] * step + math.sqrt(variance) * random.standard_normal()
            a, b = x - floor, end - floor
            if dates[path] > years and 2 * a * b < variance * random.standard_exponential():
                odds = random.wald(a / abs(b), a * a / variance)
                dates[path], landings[path] = now + step * odds / (1 + odds), floor
            now, x = now + wait, end
            if now < years:
                event = np.searchsorted(events[i], random.random() * events[i, -1])
                if event == 0:
                    x += sizes[0, i] + sizes[1, i] * random.standard_normal()
                elif event < 3:
                    x += sizes[event - 1, i] * random.standard_exponential()
                else:
                    i = event - 3
                if dates[path] > years and x <= floor:
                    dates[path], landings[path] = now, x
        ends[path] = x
    return dates, landings, ends


def _law(asset):
    if isinstance(asset, JumpBarrier):
        mean, deviation = asset.jump_mean, asset.jump_volatility
        growth = asset.jump_intensity * math.expm1(mean + deviation**2 / 2)
        events, sizes = [[asset.jump_intensity]], [[mean], [deviation]]
        return 0, np.array([asset.volatility]), growth, events, sizes
    p = asset.process
    up, down = p.jump_intensity * p.up_probability, p.jump_intensity * (1 - p.up_probability)
    growth = up / (p.up_decay - 1) - down / (p.down_decay + 1)
    events = np.column_stack([0 * up, up, down, np.maximum(p.generator, 0)])
    sizes = [1 / p.up_decay, -1 / p.down_decay]
    return asset.start_regime - 1, p.volatility.copy(), growth, events, sizes


def payoffs(asset, strike, paths, random):
    """For each claim, a function that gives its discounted payoff on each path."""
    start, sigma, growth, events, sizes = _law(asset)
    drift = asset.rate - asset.dividend_yield - growth - sigma**2 / 2
    floor, years = math.log(asset.barrier / asset.spot), asset.maturity
    law = drift, sigma, np.cumsum(events, axis=1), np.array(sizes)
    dates, landings, ends = _paths(random, paths, floor, years, start, *law)
    touched, final = dates <= years, asset.spot * np.exp(ends)
    discount = math.exp(-asset.rate * years)

    def at_touch():
        return touched * np.exp(-asset.rate * np.minimum(dates, years))

    return {
        "touch_probability": lambda: touched,
        "pay_at_touch": at_touch,
        "asset_at_touch": lambda: at_touch() * asset.spot * np.exp(landings),
        "down_in_digital": lambda: discount * touched,
        "down_out_digital": lambda: discount * (~touched & (final > strike)),
        "shortfall_probability": lambda: touched | (final < strike),
        "down_out_call": lambda: discount * ~touched * np.maximum(final - strike, 0),
        "down_in_call": lambda: discount * touched * np.maximum(final - strike, 0),
        "down_out_put": lambda: discount * ~touched * np.maximum(strike - final, 0),
        "down_in_put": lambda: discount * touched * np.maximum(strike - final, 0),
    }


def simulated(asset, strike, *, paths, seed, claims=CLAIMS):
    """Each claim's mean and standard error."""
    drawn = payoffs(asset, strike, paths, np.random.default_rng(seed))
    samples = {name: drawn[name]() for name in claims}
    return {name: (x.mean(), x.std() / math.sqrt(paths)) for name, x in samples.items()}
