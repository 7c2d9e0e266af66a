"""Two simulations that check the quadrature: of one year, and of the balance sheet's whole life.

They follow the balance sheet in money, and share no formula with the quadrature's kernels.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from itertools import count

import numpy as np

from structcoco.errors import ConvergenceError
from structcoco.fields import Array, Real, check, integer
from structcoco.models.boursicot import year
from structcoco.models.boursicot.dividends import STATES, DividendPolicy, dividend_policy
from structcoco.models.boursicot.grid import Regime
from structcoco.models.boursicot.inputs import Bank
from structcoco.numerics.estimate import Estimate
from structcoco.numerics.streams import MAX_PATHS, sum_blocks

Mask = np.ndarray
CouponTable = Callable[[Array], list]

_PATHS = integer("", at_least=2, at_most=MAX_PATHS)
_MOST_YEARS = 5000


@dataclass(frozen=True)
class SimulatedYear:
    """The results of `simulate_year`, each an `Estimate`.

    Attributes
    ----------
    default_probability, conversion_probability
        Frequencies under the physical measure. Conversion includes default.
    bond_price, coco_price
        Risk-neutral prices per unit of face. They are 1 if the coupons are right.
    """

    default_probability: Estimate
    conversion_probability: Estimate
    bond_price: Estimate
    coco_price: Estimate


def _intensity(debt: Real, assets: Array, threshold: Real, exponent: float) -> Array:
    with np.errstate(over="ignore", divide="ignore"):
        return (debt / threshold / np.maximum(assets, 0.0)) ** exponent


def _year_end(
    bank: Bank,
    generator: np.random.Generator,
    gross: Array,
    debt: Real,
    coupons: tuple[Array, Array],
    outstanding: Mask | bool,
) -> tuple[Mask, Mask, Array, Array]:
    """Who defaults, who converts, and the assets and debt then left of the `gross` assets."""
    coco = debt * bank.coco_share * outstanding
    bonds = (debt - coco) * bank.bond_share
    left = gross - bank.rate * (debt - coco - bonds) - coupons[0] * bonds
    repays = bank.conversion_accounting == "repays-debt"
    if_kept, if_converted = left - coupons[1] * coco, left - repays * coco
    threshold = bank.default_threshold + repays * bank.coco_share * outstanding
    default = _intensity(debt - coco, if_converted, threshold, bank.default_exponent)
    trigger = _intensity(debt, if_kept, bank.conversion_threshold, bank.conversion_exponent)
    clocks = generator.standard_exponential((2, gross.size))
    converts = (clocks[1] < trigger) & outstanding
    return (
        clocks[0] < bank.default_base_intensity + default,
        converts,
        np.where(converts, if_converted, if_kept),
        debt - converts * coco,
    )


def simulate(bank: Bank, *, seed: int, paths: int = 20_000) -> dict[str, Estimate]:
    """Check `value` by simulation: `simulate_year` for the coming year, and `simulate_value` after.

    Parameters
    ----------
    bank
        The bank.
    seed, paths
        The random seed, and the number of paths for each result.

    Returns
    -------
    dict of Estimate
        The probabilities of conversion and default, and the three shareholder values, by their
        names in `Values`.

    Raises
    ------
    NoSolutionError, ConvergenceError
        If the bank has no coupons, or no dividend policy.

    References
    ----------
    Boursicot, Gauthier and Pourkalbassi (2019), sections 2 and 3.

    Examples
    --------
    >>> from structcoco.models.boursicot import EXAMPLE_BANK, simulate
    >>> simulated = simulate(EXAMPLE_BANK.replace(horizon=10), seed=1, paths=4000)
    >>> round(simulated["conversion_probability"].value, 1)
    0.1
    """
    first_year = simulate_year(bank, seed=seed, paths=paths)
    policy = dividend_policy(bank)
    return {
        "conversion_probability": first_year.conversion_probability,
        "default_probability": first_year.default_probability,
    } | {
        f"shareholder_value{suffix}": simulate_value(policy, state, seed=seed, paths=paths)
        for suffix, state in zip(("", "_after_conversion", "_never_issued"), STATES, strict=True)
    }


def simulate_year(bank: Bank, *, seed: int, paths: int = 2_000_000) -> SimulatedYear:
    """Simulate the coming year at the bank's debt ratio, by default with the paper's 2×10⁶ paths.

    Each path draws a return, a default and a conversion. The bank pays the coupons that quadrature
    gives, and the simulation prices the bond and the CoCo that carry them.

    Parameters
    ----------
    bank
        The bank.
    seed, paths
        The random seed, and the number of paths.

    Returns
    -------
    SimulatedYear
        Two probabilities and two prices, with their standard errors.

    Raises
    ------
    NoSolutionError
        If the debt ratio is too high for a coupon to exist.

    References
    ----------
    Boursicot, Gauthier and Pourkalbassi (2019), section 2 and Appendix A.

    Examples
    --------
    >>> from structcoco.models.boursicot import EXAMPLE_BANK, simulate_year
    >>> price = simulate_year(EXAMPLE_BANK, seed=1, paths=100_000).coco_price
    >>> abs(price.value - 1) < 3 * price.error
    True
    """
    paths = check("paths", paths, _PATHS)
    bond, coco = coupons = year.coupons(bank, np.array(bank.debt_ratio), True)

    def block_sums(generator: np.random.Generator, size: int) -> Array:
        shocks = 1 + bank.asset_volatility * generator.standard_normal(size)
        (defaults, converts, *_), (priced_defaults, priced_converts, *_) = (
            _year_end(bank, generator, shocks + mean, bank.debt_ratio, coupons, True)
            for mean in (bank.expected_return, bank.rate)
        )
        paid = np.where(priced_converts, bank.conversion_coupon_fraction * coco, coco)
        draws = np.array(
            [
                defaults,
                defaults | converts,
                np.where(priced_defaults, bank.bond_recovery, 1 + bond) / (1 + bank.rate),
                np.where(priced_defaults, 0.0, 1 + paid) / (1 + bank.rate),
            ]
        )
        return np.array([draws.sum(axis=1), (draws**2).sum(axis=1)])

    sums = sum_blocks(block_sums, paths=paths, seed=seed, block=16_384)
    return SimulatedYear(*(Estimate.of_sums(total, squares, paths) for total, squares in sums.T))


@lru_cache(maxsize=4)
def _coupon_table(bank: Bank) -> CouponTable:
    """Coupons interpolated among 2,001 debt ratios."""
    ratios = Regime.of(bank).nodes(2000)
    columns = year.coupons(bank, ratios, bank.coco_share > 0)
    return lambda x: [np.interp(x, ratios, column) for column in columns]


def simulate_value(
    policy: DividendPolicy, state: str = "outstanding", *, seed: int, paths: int = 20_000
) -> Estimate:
    """Simulate the balance sheet under a policy, and add up the old shareholders' dividends.

    The bank starts at its own debt ratio, taken as before the dividend. The estimate is of
    ``policy.value(state=state)``, and uses only the policy's dividends, never its values.

    Parameters
    ----------
    policy
        The dividends to follow, from `dividend_policy`.
    state
        "outstanding", "converted" or "never-issued", as in `DividendPolicy`.
    seed, paths
        The random seed, and the number of paths.

    Returns
    -------
    Estimate
        The discounted dividends per unit of assets, with their standard error.

    Raises
    ------
    ConvergenceError
        If dividends 5,000 years away still matter.

    References
    ----------
    Boursicot, Gauthier and Pourkalbassi (2019), equations 8 and 21.

    Examples
    --------
    >>> from structcoco.models.boursicot import EXAMPLE_BANK, dividend_policy, simulate_value
    >>> policy = dividend_policy(EXAMPLE_BANK.replace(horizon=10))
    >>> estimate = simulate_value(policy, seed=1, paths=4000)
    >>> abs(estimate.value - policy.value()) < 3 * estimate.error
    True
    """
    paths = check("paths", paths, _PATHS)
    bank = policy.bank
    tables = [_coupon_table(bank.replace(coco_share=0)), _coupon_table(bank)]
    first = policy.dividend_rate(state=state)
    unit = 1.0 if bank.objective == "pre-dividend" else 1 + first

    def block_sums(generator: np.random.Generator, size: int) -> Array:
        total = unit * _lives(policy, state, tables, generator, size)
        return np.array([total.sum(), (total**2).sum()])

    total, squares = sum_blocks(block_sums, paths=paths, seed=seed, block=16_384)
    return Estimate.of_sums(total, squares, paths)


def _lives(
    policy: DividendPolicy,
    state: str,
    tables: list[CouponTable],
    generator: np.random.Generator,
    size: int,
) -> Array:
    """Each path's discounted dividends, from assets of 1 before the first."""
    bank = policy.bank
    total, path = np.zeros(size), np.arange(size)
    assets: Array = np.ones(size)
    debt = bank.debt_ratio * assets
    weight = np.full(size, 1 - policy.dilution if state == "converted" else 1.0)
    outstanding: Mask = np.full(size, state == "outstanding" and bank.coco_share > 0)
    for now in count():
        tops = [policy.highest_debt_ratio(name, year=now) for name in STATES[:2]]
        alive = debt <= assets * np.where(outstanding, *tops)
        path, outstanding = path[alive], outstanding[alive]
        assets, debt, weight = assets[alive], debt[alive], weight[alive]
        if (weight * assets).sum() < 1e-7 * size:
            break
        if now == _MOST_YEARS:
            raise ConvergenceError(f"dividends {_MOST_YEARS:,} years away still matter")
        rate, coupons = np.zeros(path.size), np.zeros((2, path.size))
        for group, name in ((outstanding, "outstanding"), (~outstanding, "converted")):
            ratio = np.minimum(debt[group] / assets[group], 1.0)
            rate[group] = policy.dividend_rate(ratio, name, year=now)
            table = tables[name == "outstanding" and now != bank.horizon]
            coupons[:, group] = table(ratio * (1 + rate[group]))
        assets = assets / (1 + rate)
        total[path] += weight * rate * assets
        x, y = debt / assets, bank.coco_share * outstanding
        bond, coco = coupons[0], coupons[int(now != bank.horizon)]
        interest = y * coco + (1 - y) * (bank.rate + bank.bond_share * (bond - bank.rate))
        required = bank.cost_of_equity
        if bank.discounting == "cost-of-capital":
            required = required + x * (interest - required)
        if now == bank.horizon:
            steep = _intensity(debt, assets, bank.default_threshold, bank.default_exponent)
            kept = np.exp(-bank.default_base_intensity - steep) / (1 + required)
            profit = bank.expected_return * assets - interest * debt
            total[path] += weight * np.maximum(profit, 0) * kept / np.where(profit > 0, 1 - kept, 1)
            break
        returns = generator.normal(bank.expected_return, bank.asset_volatility, path.size)
        defaults, converts, assets, debt = _year_end(
            bank, generator, assets * (1 + returns), debt, (bond, coco), outstanding
        )
        assets[defaults] = 0.0
        weight = weight * (1 - policy.dilution * converts) / (1 + required)
        outstanding = outstanding & ~converts
    return total
