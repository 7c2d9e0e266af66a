"""The method of the thesis's section 5.2: one trigger, fitted to a history of a CoCo's prices."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from structcoco.errors import InputError
from structcoco.fields import Array, Inputs, check, choice, decimal, integer, number
from structcoco.models import derivative, pennacchi
from structcoco.numerics.fitting import Fit, doubts, rmse
from structcoco.numerics.scanning import minima
from structcoco.papers.schmitt.inputs.prices import DAYS_IN_YEAR, History, parse_date

_UNIT_GAP = 30  # A share and a conversion price so many times apart are in different units.
_CENT = 0.005  # A smaller error rounds to nothing in every table.
_FEWEST_DAYS = 10  # Among fewer, one day often carries half of a sum of squares by chance.


@dataclass(frozen=True, kw_only=True)
class Terms(Inputs):
    """The contract, the market, and the balance sheet that the structural approach needs."""

    coupon: float = decimal("annual coupon", at_least=0, below=1)
    coupons_per_year: int = integer("coupon dates in a year", at_least=1, at_most=12)
    loss_absorption: str = choice("what holders get", "conversion", "write-down")
    conversion_price: float = number("in the CoCo's currency", above=0)
    quotes: str = choice("whether quotes include accrued interest", "clean", "dirty")
    rate: float = decimal("interest rate", at_least=-0.2, at_most=0.5)
    dividend_yield: float = decimal("dividend yield", at_least=0, at_most=0.5)
    share_volatility: float | None = decimal(
        "annual; estimated if not given", default=None, above=0, at_most=3
    )
    equity_to_deposits: float = decimal("equity over deposits on the first day", above=0, below=1)
    coco_to_deposits: float = decimal("the CoCo's face over deposits", above=0, below=1)
    deposit_reversion: float = number("g", at_least=0, at_most=50)
    jump_intensity: float = number("jumps a year", at_least=0, at_most=100)
    jump_variance_share: float = decimal("jumps' share of asset variance", at_least=0, at_most=0.95)


class Study:
    """A history of prices, with the terms on which the three approaches price each day.

    Parameters
    ----------
    history, terms
        The prices, and all else that the approaches need but the trigger.
    maturity_date
        When the CoCo is repaid, such as "2025-03-30".

    Attributes
    ----------
    market
        The CoCo's clean price on each day.
    volatility
        The share's: as the terms give it, or else as estimated in the sample.
    """

    _tolerance = 0.01  # The largest error of a structural price, per 100.

    def __init__(self, history: History, terms: Terms, maturity_date: object) -> None:
        self.history, self.terms = history, terms
        self.maturity_date = parse_date("maturity_date", maturity_date)
        self.share, dates = history.share.to_numpy(), history.share.index
        self.years = (self.maturity_date - dates).days.to_numpy() / DAYS_IN_YEAR
        if not 0 < self.years[-1] <= self.years[0] <= 200:
            cause = f"must be after the last price, of {dates[-1]:%Y-%m-%d}, by under 200 years"
            raise InputError("maturity_date", cause)
        if 12 % terms.coupons_per_year:
            raise InputError("coupons_per_year", "must be 1, 2, 3, 4, 6 or 12")
        ratio = self.share.max() / terms.conversion_price
        if terms.loss_absorption == "conversion" and not 1 / _UNIT_GAP < ratio < _UNIT_GAP:
            raise InputError(
                "conversion_price",
                f"is {terms.conversion_price:g}, but the share reaches {self.share.max():.4g} in "
                "the CoCo's currency. Are they in different units? See share_unit and "
                "exchange_rate",
            )
        self.volatility = terms.share_volatility or history.volatility
        if not 0 < self.volatility <= 3:
            cause = f"is estimated at {self.volatility:.0%}: check the share's prices, or give it"
            raise InputError("share_volatility", cause)
        self._tried: dict[tuple[str, float], Array] = {}
        self.market = history.coco.to_numpy() - (terms.quotes == "dirty") * self._accrued()

    def _accrued(self) -> Array:
        """Interest per 100 since the last coupon date on the calendar."""
        frequency, dates = self.terms.coupons_per_year, self.history.share.index
        periods = range(int(self.years[0] * frequency) + 2, -1, -1)
        due = pd.DatetimeIndex(
            [self.maturity_date - pd.DateOffset(months=k * 12 // frequency) for k in periods]
        )
        last = due.searchsorted(dates, side="right") - 1
        elapsed = ((dates - due[last]) / (due[last + 1] - due[last])).to_numpy()
        return 100 * self.terms.coupon / frequency * elapsed

    def prices(self, approach: str, trigger: float, days: int | None = None) -> Array:
        """The model's clean prices per 100.

        Parameters
        ----------
        approach
            "credit", "equity" or "structural".
        trigger
            The share price, in the CoCo's currency, at which the CoCo converts.
        days
            How many days to price, from the first. By default, all.

        Returns
        -------
        numpy.ndarray
        """
        check("approach", approach, choice("", "credit", "equity", "structural"))
        terms, share, years = self.terms, self.share[:days], self.years[:days]
        if approach == "structural":
            if terms.rate < 0:
                cause = "is negative, and the short rate of Pennacchi's model never is"
                raise InputError("rate", cause)
            bank = self._bank(trigger)
            ratios = bank.asset_to_deposits + terms.equity_to_deposits * (share / share[0] - 1)
            values = pennacchi.value(
                bank, tolerance=self._tolerance, asset_to_deposits=ratios, maturity=years
            )
            return np.asarray(values.price)
        coco = derivative.CoCo(
            share_price=share,
            share_volatility=self.volatility,
            dividend_yield=terms.dividend_yield,
            rate=terms.rate,
            maturity=years,
            coupon=terms.coupon,
            coupons_per_year=terms.coupons_per_year,
            trigger_price=trigger,
            loss_absorption=terms.loss_absorption,
            conversion_price=terms.conversion_price,
        )
        return derivative.price(coco, approach) - coco.accrued_interest * (share > trigger)

    def _bank(self, trigger: float) -> pennacchi.Bank:
        """The first day's bank, whose CoCo converts when the share falls to `trigger`."""
        terms = self.terms
        multiple = (terms.loss_absorption == "conversion") * trigger / terms.conversion_price
        ratio = 1 + terms.equity_to_deposits + multiple * terms.coco_to_deposits
        variance = (self.volatility * terms.equity_to_deposits / ratio) ** 2
        jumping = terms.jump_variance_share * variance if terms.jump_intensity else 0.0
        return pennacchi.Bank(
            maturity=self.years[0],
            coupon=terms.coupon,
            asset_to_deposits=ratio,
            target_asset_to_deposits=ratio,
            deposit_reversion=terms.deposit_reversion,
            coco_to_deposits=terms.coco_to_deposits,
            conversion_multiple=multiple,
            trigger_equity_ratio=terms.equity_to_deposits * trigger / self.share[0],
            asset_volatility=np.sqrt(variance - jumping),
            jump_intensity=terms.jump_intensity,
            jump_mean=0.0,
            jump_volatility=np.sqrt(jumping / (terms.jump_intensity or 1.0)),
            rate=terms.rate,
            rate_mean=terms.rate,
            rate_reversion=0.0,
            rate_volatility=0.0,
            correlation=0.0,
        )

    def score(self, prices: Array) -> dict[str, float]:
        """How far a price for each day is from the market's.

        Returns
        -------
        dict
            ``rmse_in``, ``mae_in``, ``rmse_out`` and ``mae_out``: the root mean squared and the
            mean absolute error, in and out of the sample.
        """
        inside, outside = np.split(np.abs(prices - self.market), [self.history.fitted])
        return {
            "rmse_in": rmse(inside),
            "mae_in": inside.mean(),
            "rmse_out": rmse(outside),
            "mae_out": outside.mean(),
        }

    def profile(self, approach: str) -> pd.Series:
        """The RMSE in the sample, at evenly spaced triggers that the share did not touch there.

        Returns
        -------
        pandas.Series
            By trigger.
        """
        highest = self.share[: self.history.fitted].min()
        if self.terms.loss_absorption == "conversion":
            highest = min(highest, 3 * self.terms.conversion_price)
        triggers = highest * np.linspace(0.002, 0.998, 25 if approach == "structural" else 120)
        return pd.Series({trigger: self._rmse(approach, trigger) for trigger in triggers})

    def _errors(self, approach: str, trigger: float) -> Array:
        if (approach, trigger) not in self._tried:
            days = self.history.fitted
            self._tried[approach, trigger] = (
                self.prices(approach, trigger, days) - self.market[:days]
            )
        return self._tried[approach, trigger]

    def _rmse(self, approach: str, trigger: float) -> float:
        return rmse(self._errors(approach, trigger))

    def fit(self, approach: str) -> Fit[float]:
        """The trigger with the least RMSE in the sample.

        The error often has two minima, so each dip of the `profile` is refined.

        Returns
        -------
        Fit
            Its `inputs` is the trigger, and its `errors` are per 100, by date. A trigger that is
            `on_bound` is not identified by the prices.

        References
        ----------
        Schmitt (2016), section 5.2, which fits on all the days.
        """
        profile = self.profile(approach)
        best, *others = minima(
            partial(self._rmse, approach), profile.index, profile, most=3, accuracy=2e-4
        )
        at_ends = profile.iloc[[0, -1]].min() - 1e-3
        dates = self.history.share.index.strftime("%Y-%m-%d")
        errors = pd.Series(self.prices(approach, best.x) - self.market, dates)
        inside, outside = errors.iloc[: self.history.fitted], errors.iloc[self.history.fitted :]

        notes = list(
            self._unreachable(
                np.array([self._errors(approach, x) for x in (*profile.index, best.x)])
            )
        )
        for sample in (inside, outside):
            if len(sample) >= _FEWEST_DAYS:
                notes += doubts(sample.to_dict(), converged=True, precision=2 * _CENT)
        if unidentified := best.value > at_ends:
            notes.append(
                "The error is least at an end of the range, so these prices do not identify a "
                "trigger. Check the terms and the units."
            )
        if others and others[0].value < at_ends:
            notes.append(
                f"A trigger of {others[0].x:.2f} is a second local minimum, with an RMSE of "
                f"{others[0].value:.1f} in the sample."
            )
        if days := (self.share <= best.x).sum():
            notes.append(
                f"Out of the sample, the share is at or below the trigger on {days} of the days. "
                "Each is priced at its conversion value, and the others as if the CoCo had not "
                "converted."
            )
        on_bound = ("trigger_price",) if unidentified else ()
        return Fit(
            best.x, {"trigger_price": best.x}, inside.to_dict(), True, on_bound, notes=tuple(notes)
        )

    def _unreachable(self, errors: Array) -> Iterator[str]:
        """A sentence if most days' prices are beyond every trigger. Each trigger has a row."""
        misses = np.clip(0.0, errors.min(axis=0), errors.max(axis=0))
        misses = misses[np.abs(misses) > _CENT]
        if 2 * misses.size > self.history.fitted:
            side = "high" if misses.min() > 0 else "low" if misses.max() < 0 else "high or low"
            yield (
                f"No trigger reaches the market's price on {misses.size} of the "
                f"{self.history.fitted} days in the sample. At best the model is too {side}, by "
                f"{np.abs(misses).mean():.1f} on average, so its trigger is only the least bad."
            )
