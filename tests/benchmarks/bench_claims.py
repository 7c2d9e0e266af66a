"""Barrier claims under jumps and regimes, beside exact simulation to the same four digits."""

import math

from structcoco.passage import claims
from tests.benchmarks.harness import Comparison, ratio, side_by_side
from tests.passage.simulated import simulated
from tests.passage.test_claims import jumping, switching

STRIKE, PATHS = 109.0, 200_000
STRIKES = {"pay_at_touch": [], "down_out_digital": [STRIKE], "down_in_put": [STRIKE]}


def afresh(asset, name):
    for remembered in (claims._touch, claims._above, claims._survive_above):
        remembered.cache_clear()
    return getattr(asset, name)(*STRIKES[name])


def compare(process, asset):
    """Each claim is timed alone, and the one with the least advantage is reported."""
    timed = []
    for name in STRIKES:
        ours, peer = side_by_side(
            lambda name=name: afresh(asset, name),
            lambda name=name: simulated(asset, STRIKE, paths=PATHS, seed=1, claims=[name])[name],
        )
        mean, error = peer.result
        assert abs(ours.result - mean) < 4 * error
        fourth_digit = 10.0 ** (math.floor(math.log10(mean)) - 3)
        scale = (error / fourth_digit) ** 2
        timed.append((ratio(ours, peer, scale), ours, peer, scale, name))
    least, ours, peer, scale, name = min(timed, key=lambda row: row[0])
    slowest = max(row[1].seconds for row in timed)
    return Comparison(
        work=f"A barrier claim under {process}, error control included",
        beside="exact simulation in numba, to a standard error of one in the fourth digit",
        target="100×",
        met=least >= 100,
        ours=ours,
        peer=peer,
        agreement="within four standard errors",
        scale=scale,
        remark=f"Of a touch, a digital and a put, `{name}` gains least, and is shown. The slowest "
        f"takes {1000 * slowest:.0f} ms. The simulation's time is scaled from {PATHS:,} paths to "
        f"the {scale * PATHS:.0e} that it needs.",
    )


def bench_jumps():
    yield compare("normal jumps", jumping())


def bench_regimes():
    yield compare("three regimes with jumps", switching())
