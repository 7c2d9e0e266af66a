"""The claims in closed form, under continuous monitoring."""

from dataclasses import dataclass

import numpy as np

from structcoco.fields import Real
from structcoco.models.hilscher_raviv.bank import Bank


@dataclass(frozen=True)
class Values:
    """Claims and risk-neutral probabilities under the three capital structures.

    Deposits are worth the same under all three. A bank with no junior debt defaults exactly when
    the bank with a CoCo does.
    """

    deposits: Real
    coco: Real
    equity: Real
    conversion_probability: Real
    default_probability: Real
    subordinated_debt: Real
    equity_with_subordinated_debt: Real
    default_probability_with_subordinated_debt: Real
    equity_without_junior_debt: Real


def value(bank: Bank) -> Values:
    """Value every claim as a portfolio of barrier options (equations 7 to 13).

    A bank at or below a barrier has already converted, or been seized.

    Parameters
    ----------
    bank
        The bank. Its fields may be arrays.

    Returns
    -------
    Values
        Each with the shape of the bank's fields.

    References
    ----------
    Hilscher and Raviv (2014), working paper of September 2012, sections 2 and 3.

    Examples
    --------
    >>> bank = Bank(
    ...     asset_value=108, asset_volatility=0.05, rate=0.025, maturity=1, deposits_face=100,
    ...     junior_face=3, conversion_ratio=0.5, conversion_buffer=0.01, seizure_gap=0.03,
    ... )
    >>> values = value(bank)
    >>> print(f"{values.coco:.3f} {values.deposits + values.coco + values.equity:.3f}")
    2.875 108.000
    """
    zeros = np.zeros(bank.shape)  # Gives every result the full shape.
    seizure = bank.assets_above(bank.default_barrier + zeros)
    trigger = bank.assets_above(bank.conversion_barrier + zeros)
    deposits, debt = bank.deposits_face, bank.deposits_face + bank.junior_face
    surplus, over_debt = seizure.down_out_call(deposits), seizure.down_out_call(debt)
    converted = converted_equity(bank, trigger.barrier, seizure.barrier)
    return Values(
        deposits=deposits * seizure.down_out_digital()
        - seizure.down_out_put(deposits)
        + np.minimum(bank.default_barrier, bank.asset_value) * seizure.pay_at_touch(),
        coco=bank.junior_face * trigger.down_out_digital() + bank.conversion_ratio * converted,
        equity=trigger.down_out_call(debt) + (1 - bank.conversion_ratio) * converted,
        conversion_probability=trigger.touch_probability(),
        default_probability=seizure.shortfall_probability(deposits),
        subordinated_debt=np.maximum(surplus - over_debt, 0.0),
        equity_with_subordinated_debt=over_debt,
        default_probability_with_subordinated_debt=seizure.shortfall_probability(debt),
        equity_without_junior_debt=surplus,
    )


def converted_equity(bank: Bank, conversion_barrier: Real, default_barrier: Real) -> Real:
    """All the equity of the converted bank: a call alive at one barrier and dead at the other."""
    alive = bank.assets_above(conversion_barrier).down_in_call(bank.deposits_face)
    dead = bank.assets_above(default_barrier).down_in_call(bank.deposits_face)
    return np.maximum(alive - dead, 0.0)  # The floor removes only rounding error.
