"""The six quotes and the value of each claim, refined until they settle."""

import math
from collections.abc import Collection
from dataclasses import dataclass

from structcoco.errors import ConvergenceError, InputError
from structcoco.fields import check, number, unchecked
from structcoco.models.meng import coco, straight, terminal
from structcoco.models.meng.bank import Bank
from structcoco.models.meng.market import QUOTES
from structcoco.numerics.blas import one_thread
from structcoco.passage.jumps import LEVELS

_LEAST_INTEREST = 1e-5
"""Of rate × maturity. Rounding grows as its inverse, and interpolation's error as its square."""
_CLAIMS = "deposits", "senior_debt", "junior_debt", "equity", "bankruptcy_costs"
_TOLERANCE = number("", at_least=1e-9, at_most=0.1)


@dataclass(frozen=True, kw_only=True)
class Values:
    """What `value` returns. A result that does not apply, or does not exist, is None.

    Attributes
    ----------
    share_price, call_price
        Of one share, and of a European call on it that is lost at default.
    equity_volatility
        By the bank's ``volatility_estimator``.
    cds_spread
        The fair premium for protection on the senior debt until maturity.
    senior_yield, junior_yield
        By the bank's ``yield_estimator``. A CoCo's yield is always that of equation 35.
    default_probability, conversion_probability
        Risk-neutral, to maturity. A jump through both barriers counts in both.
    coco_par_yield
        The coupon at which the CoCo is worth its face value.
    cost_of_debt
        Equation 65: the mean of the interest rate, the senior yield and the junior yield or the
        CoCo's par yield, weighted by face value.
    deposits, senior_debt, junior_debt, equity, bankruptcy_costs
        The claims on the assets. Bankruptcy costs are net of anything that a guarantor pays in.
    solver_error
        The largest relative change in any result between its last two meshes; 0 in closed form.
    note
        Why a result does not exist, or an assumption of the model that the bank strains.
    """

    share_price: float
    equity_volatility: float | None = None
    cds_spread: float
    call_price: float | None = None
    senior_yield: float | None = None
    junior_yield: float | None = None
    default_probability: float
    conversion_probability: float | None = None
    coco_par_yield: float | None = None
    cost_of_debt: float | None = None
    deposits: float
    senior_debt: float
    junior_debt: float
    equity: float
    bankruptcy_costs: float
    solver_error: float
    note: str = ""


def on_mesh(bank: Bank, level: int, wanted: Collection[str] = QUOTES) -> dict[str, float]:
    """The results on one mesh, unchecked. One that does not exist is not finite."""
    quotes = coco.quotes if bank.has_coco else straight.quotes
    if "call_price" not in wanted:  # The mesh need not serve its expiry.
        bank = unchecked(bank, call_strike=None, call_maturity=None)
    least = _LEAST_INTEREST / bank.maturity
    if abs(bank.rate) >= least:
        return quotes(bank, level, wanted)
    # Lost coupons are a small difference over the rate, so near 0 we interpolate across it, at
    # the same drift. With hardly any drift the closed form has no negative rates: we extrapolate.
    drift, sigma, intensity, _, _ = bank.process
    across = drift**2 + 2 * (intensity - least) * sigma**2 >= 0
    rates = [-least, least] if across else [least, 2 * least, 3 * least]
    results: dict[str, float] = {}
    for r in rates:
        share = math.prod((bank.rate - other) / (r - other) for other in rates if other != r)
        moved = unchecked(bank, rate=r, payout_ratio=bank.payout_ratio + r - bank.rate)
        for name, x in quotes(moved, level, wanted).items():
            results[name] = results.get(name, 0.0) + share * float(x)
    return results


def _changes(bank: Bank, coarse: dict[str, float], fine: dict[str, float]) -> dict[str, float]:
    """The relative change in each result. Tiny results are judged against a floor."""
    money = 1e-3 * bank.asset_value
    floors = dict.fromkeys(_CLAIMS, money) | {
        "share_price": money / bank.shares,
        "call_price": 1e-3 * max(fine["equity"], money) / bank.shares,
        "cds_spread": 1e-5,
    }
    return {
        name: abs(x - coarse[name]) / max(abs(x), floors.get(name, 1e-3))
        if math.isfinite(coarse[name])
        else math.inf
        for name, x in fine.items()
        if math.isfinite(x) and name != terminal.GROWTH
    }


def _settled(change: float, earlier: float, tolerance: float) -> bool:
    """A small change straight after a large one may be chance."""
    return change <= tolerance and earlier <= 30 * tolerance


@one_thread()
def converged_results(
    bank: Bank, tolerance: float = 1e-4, wanted: Collection[str] = QUOTES
) -> tuple[dict[str, float], float]:
    """The results once a finer mesh moves none by more than `tolerance`, and that last move."""
    instantaneous = bank.volatility_estimator == "instantaneous"
    if not bank.process.intensity and not bank.has_coco and instantaneous:
        return on_mesh(bank, 4, wanted), 0.0
    costly = ["call_price"] if instantaneous else ["call_price", "equity_volatility"]
    results, error = on_mesh(bank, 0, wanted), 0.0
    earlier: dict[str, float] = {}
    for level in range(1, LEVELS + 1):
        fine = on_mesh(bank, level, wanted)
        if not math.isfinite(fine["equity"]):
            raise ConvergenceError("the solver overflowed: the inputs are too extreme")
        changes = _changes(bank, results, fine)
        change = max(changes.values())
        results |= fine
        if _settled(change, max(earlier.values(), default=0.0), tolerance):
            return results, max(change, error)
        # Once a costly result has settled, finer meshes leave it out.
        for name in costly:
            if _settled(changes.get(name, math.inf), earlier.get(name, math.inf), tolerance):
                wanted, error = set(wanted) - {name}, max(error, changes[name])
        earlier = changes
    name = max(changes, key=changes.__getitem__)
    cause = f"{name} still moves by {change:.1e} of itself on the finest mesh"
    raise ConvergenceError(f"{cause}, so a tolerance of {tolerance:g} is not assured")


def _notes(bank: Bank, results: dict[str, float]) -> list[str]:
    notes = []
    if results["equity"] <= 0:
        notes.append("The debt is worth more than the assets, so equity has no volatility.")
    elif not math.isfinite(results.get("equity_volatility", 0)):
        notes.append("Shareholders can be left with nothing, so the terminal log return is -∞.")
    elif (growth := results.get(terminal.GROWTH, 0.0)) > 1e-4:
        notes.append(
            "A jump can cause default at once, so the terminal estimator has no limit. Defaults "
            f"before {terminal.earliest(bank):.2g} years count as on that date; halving it would "
            f"add {growth:.2%} of the volatility."
        )
    if not all(math.isfinite(results[name]) for name in ("senior_yield", "junior_yield")):
        notes.append("A worthless bond has no yield.")
    return notes


def value(bank: Bank, *, tolerance: float = 1e-4, wanted: Collection[str] = QUOTES) -> Values:
    """Value every claim on the bank, and the six market quotes.

    Without jumps or a CoCo this is the closed form of equations 10 to 35. Otherwise a
    deterministic solver refines its mesh until no result moves by more than `tolerance`. The
    book's methods page on jumps (``book/methods/jumps.md``) describes it.

    Parameters
    ----------
    bank
        The bank.
    tolerance
        Relative to each result, or to a floor if the result is tiny: 0.1 basis points for the
        spread, 0.001 for other rates and probabilities, 0.1% of the assets for a claim, and 0.1%
        of the share price for the call.
    wanted
        The equity volatility and the call cost the most, and are None unless named here.

    Returns
    -------
    Values
        The quotes, the claims on the assets, and the probabilities of default and conversion.

    Raises
    ------
    ConvergenceError
        If the finest mesh does not reach the tolerance.

    References
    ----------
    Meng, Metzler and Reesor (2024), sections 2.3 and 3.2, and equations 64 and 65.

    Examples
    --------
    >>> bank = Bank(
    ...     asset_value=108, asset_volatility=0.012, payout_ratio=0.018, rate=0.02, maturity=5,
    ...     deposits_face=70, senior_face=28, junior_face=2, deposits_coupon=0.015,
    ...     senior_coupon=0.025, junior_coupon=0.03, senior_recovery=0.85, junior_recovery=0.7,
    ...     default_threshold=1.04, shares=0.1, jump_intensity=0.1, jump_mean=-0.01)
    >>> round(value(bank).default_probability, 3)
    0.106
    """
    tolerance = check("tolerance", tolerance, _TOLERANCE)
    if not set(wanted) <= set(QUOTES):
        raise InputError("wanted", f"must be a list of names among {', '.join(QUOTES)}")
    results, error = converged_results(bank, tolerance, wanted)
    notes = _notes(bank, results)
    results.pop(terminal.GROWTH, None)
    # These limits remove only an error that is within the tolerance.
    for name in results.keys() & {"default_probability", "conversion_probability"}:
        results[name] = min(max(results[name], 0.0), 1.0)
    for name in results.keys() & {"cds_spread", "call_price"}:
        results[name] = max(results[name], 0.0)
    interest = bank.rate * bank.deposits_face + results["senior_yield"] * bank.senior_face
    interest += results.get("coco_par_yield", results["junior_yield"]) * bank.junior_face
    results["cost_of_debt"] = interest / bank.liabilities
    finite = {name: float(x) for name, x in results.items() if math.isfinite(x)}
    return Values(**finite, solver_error=float(error), note=" ".join(notes))
