"""What the authors ran: the dividend programme by the scheme of their Appendix D.

It has equal cells, midpoints and dense matrices, and is the second method behind the chapter's
findings. It takes the library's coupons and nothing else.
"""

from collections.abc import Callable
from functools import partial
from itertools import count

import numpy as np
from scipy.special import ndtr

from structcoco.errors import ConvergenceError
from structcoco.fields import Array
from structcoco.models import boursicot as model
from structcoco.models.boursicot import Bank

__all__ = ["appendix_d"]


class _Cells:
    """One regime. The cells end at the last priced debt ratio, if that is below 1."""

    def __init__(self, bank: Bank, cells: int, choices: int) -> None:
        self.bank = bank
        m = bank.expected_return
        self.edges = np.linspace(0, min(model.last_priced_debt_ratio(bank), 1), cells + 1)
        self.x = x = (self.edges[1:] + self.edges[:-1]) / 2
        self.mu = np.asarray(model.cost_of_debt(bank, x))
        self.c = np.asarray(model.coco_coupon(bank, x)) if bank.coco_share else 0 * x
        self.w = (1 - x) * bank.cost_of_equity + x * self.mu
        break_even = np.interp(m, np.maximum.accumulate(x * self.mu), x, right=self.edges[-1])
        cap = np.clip(break_even / x - 1, 0, max(m, 0))
        self.dividends = cap[:, None] * np.linspace(0, 1, choices)
        self.after = (1 + self.dividends) * x[:, None]

    def h(self, ratio: Array, y: float) -> Array:
        bank = self.bank
        steep = (ratio / (bank.default_threshold + y)) ** bank.default_exponent
        return bank.default_base_intensity + steep

    def g(self, ratio: Array) -> Array:
        return (ratio / self.bank.conversion_threshold) ** self.bank.conversion_exponent

    def moves(self, to: "_Cells", converts: bool) -> Array:
        """Equations A7 and A12 to A15, times the assets' growth and the discount factor."""
        bank = self.bank
        x, xi, y = self.x[:, None], to.x, bank.coco_share
        lost = (1 - self.c[:, None]) * y
        debt = 1 - y * converts
        cost = self.mu[:, None] + lost * converts
        with np.errstate(divide="ignore", over="ignore"):
            phi = ((debt / to.edges + cost) * x - 1 - bank.expected_return) / bank.asset_volatility
            if converts:
                trigger = self.g(xi / np.maximum(1 - y + lost * xi, 0))
                event = -np.expm1(-trigger) * np.exp(-self.h(xi, y))
            elif y:
                event = np.exp(-self.g(xi) - self.h((1 - y) * xi / np.maximum(1 - lost * xi, 0), y))
            else:
                event = np.exp(-self.h(xi, 0))
        return -np.diff(ndtr(phi)) * event * (debt * x / (1 + self.w[:, None])) / xi

    def perpetuity(self, plain: "_Cells") -> Array:
        """The second term of equation 26."""
        bank, x = self.bank, self.x
        bond = np.interp(x, plain.x, model.bond_coupon(plain.bank, plain.x))
        deposits = (1 - bank.bond_share) * (1 - bank.coco_share)
        mu = deposits * bank.rate + (1 - deposits) * bond
        survival = np.exp(-self.h(x, 0)) * (x <= plain.edges[-1])
        w = (1 - x) * bank.cost_of_equity + x * mu
        return np.maximum(bank.expected_return - mu * x, 0) * survival / (1 + w - survival)

    def best(self, continuation: Array) -> tuple[Array, Array]:
        """v, and v/(1 + δ), at the best of each cell's dividends."""
        options = self.dividends + np.interp(self.after, self.x, continuation)
        chosen = np.arange(self.x.size), options.argmax(axis=1)
        return options[chosen], options[chosen] / (1 + self.dividends[chosen])

    def curve(self, values: Array) -> Callable:
        """The values between the midpoints, and 0 where the bank has failed."""
        ratios = np.append(self.x, self.edges[-1])
        return partial(np.interp, xp=ratios, fp=np.append(values, values[-1]), right=0.0)


def appendix_d(bank: Bank, cells: int, *, choices: int = 21) -> dict[str, Callable]:
    """Shareholder value by value iteration on equal cells.

    Parameters
    ----------
    bank
        The bank. The paper's accounting, objective and discounting are used, whatever its own.
        Without a horizon, the iteration ends when no value moves by 1e-6.
    cells, choices
        The number of cells, and of dividends that each cell tries.

    Returns
    -------
    dict
        For the states "outstanding", "converted" and "never-issued", the value per unit of assets
        as a function of the debt ratio.

    References
    ----------
    Boursicot, Gauthier and Pourkalbassi (2019), Appendix D.
    """
    bank = bank.replace(conversion_accounting="repays-debt")
    plain = _Cells(bank.replace(coco_share=0), cells, choices)
    coco = _Cells(bank, cells, choices)
    alpha = bank.trigger_debt_ratio
    coupon = model.coco_coupon(bank, min(alpha, coco.edges[-1]))
    shares = (1 + bank.conversion_coupon_fraction * coupon) * bank.coco_share * alpha / (1 - alpha)
    kept = 1 / (1 + shares)
    onward = plain.moves(plain, False)
    stays = coco.moves(coco, False)
    converts = kept * coco.moves(plain, True)
    without, without_before = plain.best(plain.perpetuity(plain))
    with_coco, with_coco_before = coco.best(coco.perpetuity(plain))
    for year in count():
        if year == bank.horizon:
            break
        if year == 5000:
            raise ConvergenceError("value iteration has not settled after 5,000 years")
        previous = np.array([without, with_coco])
        with_coco, with_coco_before = coco.best(
            stays @ with_coco_before + converts @ without_before
        )
        without, without_before = plain.best(onward @ without_before)
        if bank.horizon is None and np.abs(previous - [without, with_coco]).max() < 1e-6:
            break
    return {
        "outstanding": coco.curve(with_coco),
        "converted": plain.curve(kept * without),
        "never-issued": plain.curve(without),
    }
