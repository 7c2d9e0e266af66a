"""The claims as barrier options, under continuous monitoring."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from structcoco.errors import InputError
from structcoco.fields import Real
from structcoco.models.hilscher_raviv.bank import Bank, select
from structcoco.passage.claims import BarrierClaims

if TYPE_CHECKING:
    from structcoco.passage.regimes import RegimeProcess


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


def value(bank: Bank, *, regimes: "RegimeProcess | None" = None, start_regime: int = 1) -> Values:
    """Value every claim as a portfolio of barrier options (equations 7 to 13).

    A bank at or below a barrier has already converted, or been seized. Both barriers are watched
    continuously. A jump may pass either or both, and depositors then get the assets that are left.
    Jumps and regimes are our extensions; with them, values are good to about a millionth of the
    assets.

    Parameters
    ----------
    bank
        The bank. Its fields may be arrays.
    regimes
        Risk-neutral regimes, whose volatilities take the place of the bank's `asset_volatility`.
        Their drift is replaced by the one at which the assets grow at the interest rate.
    start_regime
        Today's regime, counted from 1.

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
    if regimes is not None:
        from structcoco.passage.regimes import RegimeBarrier  # Most banks need not wait for this.

        if np.any(bank.jump_intensity):
            raise InputError("jump_intensity", "must be 0 with regimes, which have their own jumps")
        assets = RegimeBarrier(
            spot=bank.asset_value,
            barrier=0.0,
            rate=bank.rate,
            maturity=bank.maturity,
            process=regimes,
            start_regime=start_regime,
        )
        return _portfolios(bank, lambda barrier: assets.replace(barrier=barrier))
    jumping = np.broadcast_to(bank.jump_intensity > 0, bank.shape)
    if jumping.all() or not jumping.any():
        return _portfolios(bank, bank.assets_above)
    # The banks that do not jump keep the closed form, and its speed.
    values = value(bank.replace(jump_intensity=np.zeros(bank.shape)))
    for name, column in vars(value(select(bank, jumping))).items():
        getattr(values, name)[jumping] = column
    return values


def _portfolios(bank: Bank, assets_above: Callable[[Real], BarrierClaims]) -> Values:
    """Equations 7 to 13, under any process."""
    zeros = np.zeros(bank.shape)  # Gives every result the full shape.
    seizure = assets_above(bank.default_barrier + zeros)
    trigger = assets_above(bank.conversion_barrier + zeros)
    deposits, debt = bank.deposits_face, bank.deposits_face + bank.junior_face
    surplus, over_debt = seizure.down_out_call(deposits), seizure.down_out_call(debt)
    converted = converted_equity(trigger, seizure, deposits)
    return Values(
        deposits=deposits * seizure.down_out_digital()
        - seizure.down_out_put(deposits)
        + seizure.asset_at_touch(),
        coco=bank.junior_face * trigger.down_out_digital() + bank.conversion_ratio * converted,
        equity=trigger.down_out_call(debt) + (1 - bank.conversion_ratio) * converted,
        conversion_probability=trigger.touch_probability(),
        default_probability=seizure.shortfall_probability(deposits),
        subordinated_debt=np.maximum(surplus - over_debt, 0.0),
        equity_with_subordinated_debt=over_debt,
        default_probability_with_subordinated_debt=seizure.shortfall_probability(debt),
        equity_without_junior_debt=surplus,
    )


def converted_equity(trigger: BarrierClaims, seizure: BarrierClaims, deposits: Real) -> Real:
    """All the equity of the converted bank: a call alive at one barrier and dead at the other."""
    # The floor removes only numerical error.
    return np.maximum(trigger.down_in_call(deposits) - seizure.down_in_call(deposits), 0.0)
