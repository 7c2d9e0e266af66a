"""The measurements on which the claims are judged, a row for each bank-year."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from structcoco.errors import ConvergenceError, NoSolutionError
from structcoco.models import boursicot as model
from structcoco.models.boursicot import Bank
from structcoco.papers import cached
from structcoco.papers.boursicot.inputs import BankYear
from structcoco.papers.common import rises

TOLERANCE = 2e-4
LOOSE = 2e-3  # for variations; a recursion that cycles magnifies the grid's error
_ROUNDING = 1e-9
_RATIOS = np.linspace(0, 1, 1001)


def _by_case(cases: Sequence[BankYear], rows: Iterable[dict[str, Any]]) -> pd.DataFrame:
    keys = [(case.name, case.year, case.input_set, case.trigger_on) for case in cases]
    index = pd.MultiIndex.from_tuples(keys, names=["bank", "year", "input_set", "trigger_on"])
    return pd.DataFrame(rows, index)


def _observed(bank: Bank, measurement: Any) -> float:
    """A bank past its trigger is no case of the paper's, so its own debt ratio tests nothing."""
    return measurement if bank.debt_ratio < bank.trigger_debt_ratio else np.nan


@cached
def coming_year(cases: Sequence[BankYear]) -> pd.DataFrame:
    """What the probabilities, coupons and costs do as the debt ratio rises."""
    return _by_case(cases, (_one_year(case.bank) for case in cases))


def _positive(values: Any) -> bool:
    """Nowhere negative, and somewhere positive."""
    return values.min() > -_ROUNDING and values.max() > _ROUNDING


def _rises(values: Any) -> bool:
    return bool(rises(values, _ROUNDING, _ROUNDING))


def _one_year(bank: Bank) -> dict[str, Any]:
    plain = bank.replace(coco_share=0)
    top, plain_top = (min(model.last_priced_debt_ratio(each), 1.0) for each in (bank, plain))
    common = min(top, plain_top)
    own, both = (end * (1 - np.linspace(1, 0, 101) ** 2) for end in (top, common))
    trigger = bank.trigger_debt_ratio
    half, observed, high = np.minimum([0.5, bank.debt_ratio, trigger], common)
    safer = model.default_probability(plain, both) - model.default_probability(bank, both)
    lowest = int(np.argmin(model.cost_of_capital(bank, own)))
    near = np.linspace(own[max(lowest - 1, 0)], own[min(lowest + 1, 100)], 21)
    cheapest = near[np.argmin(model.cost_of_capital(bank, near))]

    def saving(ratio: float) -> Any:
        return model.cost_of_debt(plain, ratio) - model.cost_of_debt(bank, ratio)

    return {
        "conversion_threshold": bank.conversion_threshold,
        "conversion_exponent": bank.conversion_exponent,
        "conversion_rises": _rises(model.conversion_probability(bank, own)),
        "conversion_at_trigger": model.conversion_probability(bank, min(trigger, top)),
        "safer": _positive(safer),
        "ever_safer": _rises(safer),
        "default_at_94": model.default_probability(bank, min(0.94, top)),
        "coco_dearer": _positive(model.coco_coupon(bank, own) - model.bond_coupon(bank, own)),
        "bond_cheaper": _positive(model.bond_coupon(plain, both) - model.bond_coupon(bank, both)),
        "bond_coupon": model.bond_coupon(bank, half),
        "coco_coupon": model.coco_coupon(bank, half),
        "cost_of_debt": model.cost_of_debt(bank, half),
        "debt_cost_rises": _rises(model.cost_of_debt(bank, own)),
        "cost_of_debt_at_trigger": model.cost_of_debt(bank, high),
        "saving_observed": _observed(bank, saving(observed)),
        "saving_at_trigger": saving(high),
        "capital_at_zero": model.cost_of_capital(bank, 0.0),
        "cost_of_capital": model.cost_of_capital(bank, half),
        "cost_of_equity": bank.cost_of_equity,
        "cheapest_to_trigger": trigger - cheapest,
        "cushion": _observed(bank, cheapest - bank.debt_ratio),
        "breaks_even": top * model.cost_of_debt(bank, top) >= bank.expected_return >= 0,
    }


@cached
def programmes(
    cases: Sequence[BankYear], banks: Sequence[Bank], tolerance: float = LOOSE
) -> pd.DataFrame:
    """The dividends and values of a bank for each case. One that has no solution has NaN.

    `lead` is the value with the CoCo less that of never issuing, at the bank's own debt ratio. It
    is NaN where it is within the solver's error.
    """
    return _by_case(cases, (_programme(bank, tolerance) for bank in banks))


def _programme(bank: Bank, tolerance: float) -> dict[str, Any]:
    try:
        policy = model.dividend_policy(bank, tolerance=tolerance)
    except (ConvergenceError, NoSolutionError):
        return {}
    values = np.asarray(policy.value(_RATIOS))
    top = min(policy.highest_debt_ratio(), policy.highest_debt_ratio("converted"))
    over_converted = (values - policy.value(_RATIOS, "converted"))[top >= _RATIOS]
    lead = float(policy.value() - policy.value(state="never-issued"))
    clear = abs(lead) > max(TOLERANCE, policy.grid_error)
    return {
        "expected_return": bank.expected_return,
        "dividend": np.mean(policy.dividend_rate(_RATIOS)),
        "dividend_converted": np.mean(policy.dividend_rate(_RATIOS, "converted")),
        "value_at_30": policy.value(0.3),
        "value_at_50": policy.value(0.5),
        "value_at_85": policy.value(0.85),
        "converted_at_50": policy.value(0.5, "converted"),
        "never_issued_at_50": policy.value(0.5, "never-issued"),
        "least_over_converted": over_converted.min(),
        "mean_over_converted": over_converted.mean(),
        "lead": _observed(bank, lead if clear else np.nan),
        "peak": values.max(),
        "peak_ratio": _RATIOS[values.argmax()],
        "below_peak": _observed(bank, values.max() - policy.value()),
    }


def base_case(cases: Sequence[BankYear], tolerance: float = TOLERANCE) -> pd.DataFrame:
    """`programmes` for the cases' own banks."""
    measured = programmes(cases, [case.bank for case in cases], tolerance)
    if measured.empty:
        raise NoSolutionError("no bank-year has a dividend policy")
    return measured
