"""The bank without a CoCo, or after conversion, on one mesh (section 2)."""

import math
from collections.abc import Collection

import numpy as np

from structcoco.fields import Array
from structcoco.models.meng import terminal
from structcoco.models.meng.bank import Bank
from structcoco.models.meng.debt import Creditors, Stopping, default_split, discount_rate
from structcoco.passage.jumps import Claim, Passage, Solution


class Default:
    """Default at the bank's barrier, and the equity that is left after the straight debt."""

    def __init__(
        self,
        bank: Bank,
        level: int,
        shortest_step: float = math.inf,
        *,
        final_density: bool = False,
    ) -> None:
        self.bank, self.creditors, self.barrier = bank, Creditors.of(bank), bank.default_barrier
        self.rate, recovered = discount_rate(bank), self.creditors.recovered
        start = math.log(bank.asset_value / self.barrier)
        kinks = [math.log(recovered / self.barrier)] if recovered else []
        expiry = bank.call_maturity or 0.0
        self.passage = Passage(
            bank.process,
            start,
            bank.maturity,
            self.rate,
            level,
            kinks,
            expiry,
            shortest_step,
            final_density,
        )
        self.today, self.at_expiry, self.density = self.passage.solve(self.payoffs)
        probability, (paid, self.costs) = self.passage.at_start(self.today)
        self.costs *= self.barrier
        self.stopping = Stopping(self.rate, bank.maturity, probability, paid)

    def split(self, x: Array) -> tuple[Array, Array]:
        """The shareholders' and the lost part of the residual value after default at x."""
        return default_split(self.bank, self.barrier * np.exp(x) - self.creditors.recovered)

    def kept(self, x: Array) -> Array:
        """What shareholders receive after default at x."""
        return self.split(x)[0]

    def payoffs(self, x: Array) -> Array:
        """One unit, and the bankruptcy costs in units of the barrier."""
        rows = np.empty((2, x.size))
        rows[0], rows[1] = 1.0, self.split(x)[1] / self.barrier
        return rows

    def equity(self, solution: Solution, *, with_costs: bool = True) -> Claim:
        """Assets less debt and bankruptcy costs (equation 15, or 43 after conversion)."""
        riskless, of_probability, of_paid = self.creditors.linear(self.rate, solution.years)
        weights = -of_paid, -self.barrier if with_costs else 0.0
        return self.passage.claim(solution, -of_probability, weights, self.barrier, -riskless)

    def senior_quotes(self) -> dict[str, float]:
        """The results that depend only on the date of default."""
        bank, stopping = self.bank, self.stopping
        return {
            "cds_spread": stopping.spread(bank.senior_recovery),
            "senior_yield": stopping.bond_yield(
                bank.senior_coupon, bank.senior_recovery, bank.yield_estimator
            ),
            "default_probability": stopping.probability,
            "deposits": stopping.bond(1.0, bank.deposits_coupon, 1.0) * bank.deposits_face,
            "senior_debt": stopping.bond(1.0, bank.senior_coupon, bank.senior_recovery)
            * bank.senior_face,
        }


def quotes(bank: Bank, level: int, wanted: Collection[str]) -> dict[str, float]:
    """Every result on one mesh. The volatility and the call are computed only if wanted."""
    dated = "equity_volatility" in wanted and bank.volatility_estimator != "instantaneous"
    # The terminal estimator magnifies errors on early dates, which the coarsest mesh cannot follow.
    level += dated
    default = Default(
        bank, level, terminal.shortest_step(bank, level) if dated else math.inf, final_density=dated
    )
    passage, stopping = default.passage, default.stopping
    results = default.senior_quotes()
    junior = bank.junior_coupon, bank.junior_recovery
    results["junior_yield"] = stopping.bond_yield(*junior, bank.yield_estimator)
    results["junior_debt"] = stopping.bond(1.0, *junior) * bank.junior_face
    results["bankruptcy_costs"] = default.costs
    debt = results["deposits"] + results["senior_debt"] + results["junior_debt"]
    results["equity"] = equity = bank.asset_value - debt - default.costs
    results["share_price"] = equity / bank.shares
    if dated:
        book = bank.volatility_estimator == "terminal"
        base = bank.asset_value - bank.liabilities if book else equity
        results["equity_volatility"], results[terminal.GROWTH] = terminal.volatility(
            bank, passage, default.kept, base
        )
    elif "equity_volatility" in wanted:
        variance = passage.variance_rate(default.equity(default.today), default.kept)
        results["equity_volatility"] = math.sqrt(variance) / equity if equity > 0 else math.nan
    if "call_price" in wanted and bank.call_strike is not None and bank.call_maturity:
        claim, strike = default.equity(default.at_expiry), bank.call_strike * bank.shares
        call = passage.call(claim, strike, default.density)
        results["call_price"] = call / bank.shares
    return results
