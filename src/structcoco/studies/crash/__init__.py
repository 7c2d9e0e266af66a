"""Does the right CoCo survive a crash? What shareholders gain by taking on a risk of jumps."""

from collections.abc import Callable

from structcoco.fields import Real
from structcoco.models.hilscher_raviv import Bank, value

__all__ = ["gain_from_crashes"]


def gain_from_crashes(bank: Bank, claim: Callable[[Bank], Real] | None = None) -> Real:
    """What a claim is worth with the bank's jumps, less what it is worth without them.

    The assets are worth the same in both cases, as their drift pays for the jumps. So a gain to
    shareholders is a loss to creditors.

    Parameters
    ----------
    bank
        A bank whose assets jump. Its fields may be arrays.
    claim
        Gives the claim's value for any bank. By default, the equity of the bank with a CoCo.

    Returns
    -------
    float or array
        The gain, in percent of the assets.

    References
    ----------
    Hilscher and Raviv (2014), section 4.1, measure the gain from volatility in the same unit.

    Examples
    --------
    >>> from structcoco.papers.hilscher_raviv import inputs
    >>> bank = inputs.bank(asset_volatility=0.03, jump_intensity=0.05, jump_mean=-0.2)
    >>> print(f"{gain_from_crashes(bank):.2f}")
    0.51
    """
    worth = claim or (lambda given: value(given).equity)
    return 100 * (worth(bank) - worth(bank.replace(jump_intensity=0.0))) / bank.asset_value
