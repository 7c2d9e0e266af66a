"""One bond's price at many values of its market inputs."""

import copy
from typing import Any

from structcoco.errors import InputError
from structcoco.fields import check
from structcoco.models.at1.bond import NEED_A_SHARE, Bond
from structcoco.models.at1.solver import price_at, settle
from structcoco.models.at1.terms import Terms
from structcoco.models.at1.timeline import Timeline, always_calls, market_of

_FIXED = {*Terms.__dataclass_fields__, "rate", "zero_curve"}
_OF_THE_SHARE = {*NEED_A_SHARE, "share_volatility", "dividend_yield"}


class Pricer:
    """A bond's clean price and nothing else, for searches. Its dates are worked out once.

    Parameters
    ----------
    bond
        The bond, with the inputs that `clean_price` does not change.
    """

    def __init__(self, bond: Bond) -> None:
        self.bond = bond
        self._lines: dict[bool, Timeline] = {}

    def clean_price(self, mesh: int | None = None, **changes: Any) -> float:
        """The price without accrued interest, for the bond's `face_value`.

        Parameters
        ----------
        mesh
            By default the price is good to 0.01 per 100. With 0 or 1 it comes from that coarse
            mesh, some ten or three times sooner, and its error is unchecked.
        **changes
            Other values for inputs of the share, the losses and `extension_cost`.

        Returns
        -------
        float
            The clean price.
        """
        bond = copy.copy(self.bond)
        for name, change in changes.items():
            if name in _FIXED or name not in Bond.__dataclass_fields__:
                raise InputError(name, "is no input of the share or the losses")
            if name in _OF_THE_SHARE and bond.share_price is None:
                raise InputError("share_price", f"is needed to vary {name}")
            vars(bond)[name] = check(name, change, Bond.__dataclass_fields__[name])
        if bond.share_price and bond.triggered:
            return bond.paid_at_trigger(bond.share_price) * bond.point
        if (ends_at_call := always_calls(bond)) not in self._lines:
            self._lines[ends_at_call] = Timeline.of(bond)
        line, market = self._lines[ends_at_call], market_of(bond)
        price = max(settle(line, market).price, 0) if mesh is None else price_at(line, market, mesh)
        return (price - line.schedule.accrued_interest) * bond.point
