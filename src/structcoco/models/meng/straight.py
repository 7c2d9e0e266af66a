"""The bank without a CoCo, or after conversion, on one mesh (section 2)."""

import math
from collections.abc import Collection

import numpy as np

from structcoco.fields import Array
from structcoco.models.meng import terminal
from structcoco.models.meng.bank import Bank
from structcoco.models.meng.debt import Creditors, Stopping, discount_rate, shareholders_part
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
        self.bank = bank
        self.creditors = Creditors.of(bank)
        self.barrier = bank.default_barrier
        self.rate = discount_rate(bank)
        recovered = self.creditors.recovered
        kinks = [math.log(recovered / self.barrier)] if recovered else []
        self.passage = Passage(
            bank.process,
            bank.distance_to_default,
            bank.maturity,
            self.rate,
            level,
            kinks,
            bank.call_maturity or 0.0,
            shortest_step,
            final_density,
        )
        self.today, self.at_expiry, self.density = self.passage.solve(self.payoffs)
        probability, (paid, self.costs) = self.passage.at_start(self.today)
        self.costs *= self.barrier
        self.stopping = Stopping(self.rate, bank.maturity, probability, paid)

    def residual(self, x: Array) -> Array:
        """What is left of the assets after default at x, once the creditors are paid."""
        return self.barrier * np.exp(x) - self.creditors.recovered

    def kept(self, x: Array) -> Array:
        """What shareholders receive after default at x."""
        return shareholders_part(self.bank, self.residual(x))

    def payoffs(self, x: Array) -> Array:
        """One unit, and the bankruptcy costs in units of the barrier."""
        residual = self.residual(x)
        costs = residual - shareholders_part(self.bank, residual)
        return np.array([np.ones(x.size), costs / self.barrier])

    def equity(self, solution: Solution, *, with_costs: bool = True) -> Claim:
        """Assets less debt and bankruptcy costs (equation 15, or 43 after conversion)."""
        riskless, of_probability, of_paid = self.creditors.linear(self.rate, solution.years)
        weights = -of_paid, -self.barrier if with_costs else 0.0
        return self.passage.claim(solution, -of_probability, weights, self.barrier, -riskless)

    def results(self, junior_debt: float, costs: float, deducted: float) -> dict[str, float]:
        """The senior creditors' results, and the equity net of the costs that are `deducted`."""
        bank = self.bank
        terms = bank.senior_coupon, bank.senior_recovery
        deposits = self.stopping.bond(1.0, bank.deposits_coupon, 1.0) * bank.deposits_face
        senior_debt = self.stopping.bond(1.0, *terms) * bank.senior_face
        equity = bank.asset_value - deposits - senior_debt - junior_debt - deducted
        return {
            "share_price": equity / bank.shares,
            "cds_spread": self.stopping.spread(bank.senior_recovery),
            "senior_yield": self.stopping.bond_yield(*terms, bank.yield_estimator),
            "default_probability": self.stopping.probability,
            "deposits": deposits,
            "senior_debt": senior_debt,
            "junior_debt": junior_debt,
            "equity": equity,
            "bankruptcy_costs": costs,
        }


def quotes(bank: Bank, level: int, wanted: Collection[str]) -> dict[str, float]:
    """Every result on one mesh. The volatility and the call are computed only if wanted."""
    estimated = bank.volatility_estimator != "instantaneous"
    if estimated:
        # That estimator magnifies errors on early dates, which the coarsest mesh cannot follow.
        level += 1
    if from_returns := estimated and "equity_volatility" in wanted:
        default = Default(bank, level, terminal.shortest_step(bank, level), final_density=True)
    else:
        default = Default(bank, level)
    passage = default.passage
    terms = bank.junior_coupon, bank.junior_recovery
    junior_debt = default.stopping.bond(1.0, *terms) * bank.junior_face
    results = default.results(junior_debt, default.costs, default.costs)
    results["junior_yield"] = default.stopping.bond_yield(*terms, bank.yield_estimator)
    equity = results["equity"]
    if from_returns:
        results |= terminal.volatility(bank, passage, default.kept, equity)
    elif "equity_volatility" in wanted:
        variance = passage.variance_rate(default.equity(default.today), default.kept)
        results["equity_volatility"] = math.sqrt(variance) / equity if equity > 0 else math.nan
    if "call_price" in wanted and bank.call_strike is not None:
        strike = bank.call_strike * bank.shares
        call = passage.call(default.equity(default.at_expiry), strike, default.density)
        results["call_price"] = call / bank.shares
    return results
