"""The bank with a CoCo, when its assets are seen only at audits (section 4.1.5)."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from structcoco.errors import InputError
from structcoco.fields import Real, check, choice, number
from structcoco.models.hilscher_raviv.bank import Bank, select
from structcoco.models.hilscher_raviv.valuation import converted_equity
from structcoco.passage.brownian import audited, shifted_barrier


@dataclass(frozen=True)
class AuditedValues:
    """The claims on an audited bank. They sum to its assets."""

    deposits: Real
    coco: Real
    equity: Real


def value_with_audits(
    bank: Bank,
    audits_per_year: float,
    *,
    method: Literal["shift", "exact"] = "shift",
    barriers: Literal["conversion", "both"] = "conversion",
) -> AuditedValues:
    """Value the claims when barriers are checked today and at audits counted back from maturity.

    Parameters
    ----------
    bank
        The bank. Its fields may be arrays.
    audits_per_year
        12 for monthly audits. The exact method takes up to 2,000 audits in all.
    method
        "shift" is the paper's: it lowers each audited barrier by the factor exp(−0.5826 σ √Δt) and
        uses the closed forms. "exact" integrates from audit to audit.
    barriers
        Whether only conversion waits for an audit, as in the paper, or seizure does too.

    Returns
    -------
    AuditedValues
        The deposits, the CoCo and the equity.

    References
    ----------
    Hilscher and Raviv (2014), working paper of September 2012, section 4.1.5.
    The shift is that of Broadie, Glasserman and Kou (1997).
    """
    if np.any(bank.jump_intensity):
        raise InputError("jump_intensity", "must be 0: audits are priced only without jumps")
    frequency = check("audits_per_year", audits_per_year, number("", above=0))
    both = check("barriers", barriers, choice("", "conversion", "both")) == "both"
    if check("method", method, choice("", "shift", "exact")) == "shift":
        surplus, equity = _by_shift(bank, frequency, both)
    else:
        results = np.empty((2, *bank.shape))
        for index in np.ndindex(bank.shape):
            results[:, *index] = _exactly(select(bank, index), frequency, both)
        surplus, equity = results
    return AuditedValues(bank.asset_value - surplus, surplus - equity, equity)


def _by_shift(bank: Bank, frequency: float, both: bool) -> tuple[Real, Real]:
    def lowered(barrier: Real) -> Real:
        shifted = shifted_barrier(barrier, bank.asset_volatility, frequency)
        return np.where(bank.asset_value <= barrier, barrier, shifted)

    default = lowered(bank.default_barrier) if both else bank.default_barrier
    default = default + np.zeros(bank.shape)
    conversion = np.maximum(lowered(bank.conversion_barrier), default)
    trigger, seizure = bank.assets_above(conversion), bank.assets_above(default)
    unconverted = trigger.down_out_call(bank.deposits_face + bank.junior_face)
    diluted = (1 - bank.conversion_ratio) * converted_equity(trigger, seizure, bank.deposits_face)
    return seizure.down_out_call(bank.deposits_face), unconverted + diluted


def _exactly(bank: Bank, frequency: float, both: bool) -> tuple[Real, Real]:
    deposits, seizure = float(bank.deposits_face), bank.assets_above(bank.default_barrier)
    surplus = (
        audited(seizure, frequency, deposits).call if both else seizure.down_out_call(deposits)
    )
    floor = 0.0 if both else float(bank.default_barrier)
    intact = audited(bank.assets_above(bank.conversion_barrier), frequency, deposits, floor)
    repaid = bank.junior_face * math.exp(-bank.rate * bank.maturity) * intact.probability
    return surplus, intact.call - repaid + (1 - bank.conversion_ratio) * (surplus - intact.call)
