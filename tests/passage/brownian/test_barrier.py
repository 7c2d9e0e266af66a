import itertools

import mpmath as mp
import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st

from structcoco import InputError
from structcoco.passage.brownian import Barrier


def textbook(s, k, h, r, q, sigma, t):
    """Reiner and Rubinstein's building blocks, in 80 digits and with no care for overflow."""
    with mp.workdps(80):
        s, k, h, r, q, sigma, t = map(mp.mpf, (s, k, h, r, q, sigma, t))
        v, mu = sigma * mp.sqrt(t), (r - q) / sigma**2 - mp.mpf(1) / 2

        def block(ratio, sign, reflected):
            x = mp.log(ratio) / v + (1 + mu) * v
            side, power = (1, h / s) if reflected else (sign, 1)
            asset = s * mp.exp(-q * t) * power ** (2 * mu + 2) * mp.ncdf(side * x)
            cash = k * mp.exp(-r * t) * power ** (2 * mu) * mp.ncdf(side * (x - v))
            return sign * (asset - cash)

        result = {}
        for kind, sign in (("call", 1), ("put", -1)):
            a, b = block(s / k, sign, False), block(s / h, sign, False)
            c, d = block(h * h / (s * k), sign, True), block(h / s, sign, True)
            above, below = (c, a - b + d) if sign == 1 else (b - c + d, a)
            result[f"down_in_{kind}"] = above if k > h else below
            result[f"down_out_{kind}"] = a - result[f"down_in_{kind}"]

        def touch(discount):
            root = mp.sqrt(mu**2 + 2 * discount / sigma**2)
            z = mp.log(h / s) / v + root * v
            first, second = (h / s) ** (mu + root), (h / s) ** (mu - root)
            return 100 * (first * mp.ncdf(z) + second * mp.ncdf(z - 2 * root * v))

        result["touch_probability"], result["pay_at_touch"] = touch(0), touch(r)
        result["down_in_digital"] = mp.exp(-r * t) * touch(0)
        result["down_out_digital"] = mp.exp(-r * t) * (100 - touch(0))
        return {name: float(x) for name, x in result.items()}


def ours(name, s, k, h, r, q, sigma, t):
    asset = Barrier(spot=s, barrier=h, volatility=sigma, rate=r, dividend_yield=q, maturity=t)
    method = getattr(asset, name)
    return method(k) if name.endswith(("call", "put")) else 100 * method()


@pytest.mark.parametrize("sigma", [1e-7, 1e-5, 5e-4, 0.01, 0.3, 2.0])
def test_within_1e_10_per_100_of_mpmath(sigma):
    rates = [(0.03, 0.0), (0.0, 0.0), (-0.02, 0.0), (0.01, 0.06)]
    for (r, q), t in itertools.product(rates, (0.25, 5.0)):
        forward, deviation = 100 * np.exp((r - q) * t), sigma * np.sqrt(t)
        # The hard cases put the forward within a standard deviation of the barrier or the strike.
        barriers = [70.0, min(forward, 100) * np.exp(-0.7 * deviation)]
        for h, k in itertools.product(barriers, (60.0, forward * np.exp(0.3 * deviation), 110.0)):
            case = (100.0, k, h, r, q, sigma, t)
            for name, expected in textbook(*case).items():
                assert ours(name, *case) == pytest.approx(expected, abs=1e-10, rel=0), (name, case)


@pytest.mark.parametrize("strike", [70.0, 95.0, 120.0])
@pytest.mark.parametrize(("r", "q", "sigma"), [(0.03, 0.01, 0.25), (-0.01, 0.04, 0.6)])
def test_quantlib_barrier_engine(strike, r, q, sigma):
    today, count = ql.Date(1, 1, 2020), ql.Actual365Fixed()
    ql.Settings.instance().evaluationDate = today
    process = ql.BlackScholesMertonProcess(
        ql.QuoteHandle(ql.SimpleQuote(100.0)),
        *(ql.YieldTermStructureHandle(ql.FlatForward(today, x, count)) for x in (q, r)),
        ql.BlackVolTermStructureHandle(ql.BlackConstantVol(today, ql.NullCalendar(), sigma, count)),
    )
    for way, kind in itertools.product(("In", "Out"), ("Call", "Put")):
        payoff = ql.PlainVanillaPayoff(getattr(ql.Option, kind), strike)
        option = ql.BarrierOption(
            getattr(ql.Barrier, f"Down{way}"), 80.0, 0.0, payoff, ql.EuropeanExercise(today + 730)
        )
        option.setPricingEngine(ql.AnalyticBarrierEngine(process))
        computed = ours(f"down_{way}_{kind}".lower(), 100.0, strike, 80.0, r, q, sigma, 2.0)
        assert computed == pytest.approx(option.NPV(), abs=1e-10)


def test_a_spot_at_or_past_the_barrier_is_triggered_element_by_element():
    asset = Barrier(spot=[70.0, 80.0, 100.0], barrier=80, volatility=0.2, rate=0.03, maturity=1)
    vanilla = asset.replace(barrier=0).down_out_call(90)
    assert (asset.touch_probability() == 1).tolist() == [True, True, False]
    assert (asset.pay_at_touch() == 1).tolist() == [True, True, False]
    assert (asset.down_out_call(90) == 0).tolist() == [True, True, False]
    assert asset.down_in_call(90)[:2] == pytest.approx(vanilla[:2], rel=1e-14)


@given(
    barrier=st.floats(1, 150),
    strike=st.floats(1, 300),
    log_volatility=st.floats(-7, 0.3),
    rate=st.floats(-0.1, 0.2),
    maturity=st.floats(0, 30),
)
def test_the_four_options_make_a_forward(barrier, strike, log_volatility, rate, maturity):
    asset = Barrier(
        spot=100, barrier=barrier, volatility=10**log_volatility, rate=rate, maturity=maturity
    )
    calls = asset.down_in_call(strike) + asset.down_out_call(strike)
    puts = asset.down_in_put(strike) + asset.down_out_put(strike)
    assert calls - puts == pytest.approx(100 - strike * np.exp(-rate * maturity), abs=1e-9)


def test_bad_elements_are_named():
    with pytest.raises(InputError, match="row 1, volatility: must be at least 0"):
        Barrier(spot=100, barrier=80, volatility=[0.2, -0.2], rate=0, maturity=1)


def test_one_asset_asked_about_many_strikes_answers_as_a_new_one_does():
    asset = Barrier(spot=[100, 93], barrier=81, volatility=0.23, rate=0.03, maturity=2)
    strikes = [85, [85, 85], [[85], [85]], [85, 97], 104, 85, 97, [[85], [85]]]
    for strike, claim in itertools.product(strikes, ["down_out_call", "down_in_put"]):
        expected = getattr(asset.replace(), claim)(strike)
        np.testing.assert_array_equal(getattr(asset, claim)(strike), expected, strict=True)
