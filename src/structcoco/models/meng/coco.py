"""The bank whose junior debt is a CoCo, on one mesh (section 3).

Deposits and senior debt see only the default barrier. What is left after them belongs to the CoCo
and the old shares together, and the passage of the conversion barrier divides it.
"""

import math
from collections.abc import Collection

import numpy as np

from structcoco.fields import Array
from structcoco.models.meng.bank import Bank
from structcoco.models.meng.debt import Creditors, Stopping, shareholders_part, yield_of
from structcoco.models.meng.straight import Default
from structcoco.passage.jumps import (
    Calls,
    Claim,
    FineExits,
    Passage,
    Refinement,
    Solution,
    TimeGrid,
)

_UNUSED = 1e-10
"""A chance of conversion that cannot move the call."""
_SHORTFALL_PARTS, _CALL_PARTS = 16, 3
"""Parts of a panel of exit points. The shortfall is almost a step, but is cheap to compute."""


class Conversion:
    """The passage of the conversion barrier, with x measured from it."""

    def __init__(self, bank: Bank, level: int) -> None:
        assert bank.conversion_threshold is not None and bank.conversion_loss is not None
        self.bank = bank
        self.level = level
        self.barrier = bank.conversion_threshold * bank.liabilities
        self.gap = math.log(self.barrier / bank.default_barrier)
        self.start = math.log(bank.asset_value / self.barrier)
        self.expiry = bank.call_maturity or 0.0
        self.fine = 0.5**level  # Each level halves the steps between dates.
        self.refinements = self._refinements(bank.maturity, 64)
        self.call_refinements = self._refinements(self.expiry, 16) if self.expiry else []
        shortest_step = min(size for _, size in self.refinements + self.call_refinements) / 2
        self.default = Default(bank, level, shortest_step)
        self.promised = (1 - bank.conversion_loss) * bank.junior_face
        self.junior_recovered = bank.junior_recovery * bank.junior_face
        owed = np.cumsum([self.default.creditors.recovered, self.junior_recovered])
        kinks = [-self.gap, *(math.log(amount / self.barrier) for amount in owed if amount)]
        kinks += self._cuts()
        self.rate = self.default.rate
        self.passage = Passage(
            bank.process,
            self.start,
            bank.maturity,
            self.rate,
            level,
            kinks,
            self.expiry,
            shortest_step,
        )
        self.today, self.at_expiry, self.density = self.passage.solve(self._payoffs)

    def _refinements(self, years: float, parts: int) -> list[Refinement]:
        """The dates of conversion that need steps shorter than `years` in so many `parts`.

        Before the end, a bank that converts may just have time to diffuse or drift to default.
        And conversion may be all but certain at once, or when the drift leads to it.
        """
        process = self.bank.process
        last, first = ((x / process.total_volatility) ** 2 for x in (self.gap, self.start))
        dated = [(years, min(last, years / parts)), (0.0, max(first, years / parts / 4))]
        dated += [(years - delay, spread) for delay, spread in process.arrivals(self.gap)]
        shortest = years / 256 / 4 ** min(self.level, 6)
        return [
            Refinement(at, max(spread * self.fine, shortest))
            for at, spread in [*dated, *process.arrivals(self.start)]
            if -5 * spread < at < years + 5 * spread
        ]

    def _cuts(self) -> list[float]:
        """Edges between the barriers, where what is left of the bank has a layer and kinks."""
        layer = self.bank.process.creep_length(self.bank.maturity)
        heights = [self.gap * k / (self.level + 1) for k in range(1, self.level + 1)]
        heights += [k * layer for k in (3, 12) if 1e-6 < k * layer / self.gap < 0.5]
        return [height - self.gap for height in heights]

    def _left(self, x: Array) -> Array:
        """The residual value after a jump through both barriers, when the CoCo is junior debt."""
        return self.default.residual(x + self.gap) - self.junior_recovered

    def _payoffs(self, x: Array) -> Array:
        """One unit; one unit after a jump through both; the change in bankruptcy costs then."""
        through = x <= -self.gap
        given_up = self.default.kept(x + self.gap) - shareholders_part(self.bank, self._left(x))
        change = given_up - self.junior_recovered
        return np.array([np.ones_like(x), through, through * change / self.barrier])

    def _residuals(self, steps: TimeGrid, starts: Array) -> Array:
        """Equation 43 on each date, at these distances from default."""
        default = self.default
        rows = [default.equity(one).at(starts) for one in steps.solutions(default.passage)]
        return np.array(rows[::-1])

    def shortfalls(self) -> tuple[Claim, Claim] | tuple[None, None]:
        """What the CoCo loses as the whole bank is worth less than its due: today, at expiry."""
        passage = self.passage
        years = self.bank.maturity
        exits = FineExits(passage, -self.gap, _SHORTFALL_PARTS)
        starts = exits.coarse + self.gap
        if passage.unreachable or not self.promised:
            return None, None
        # A check on a few dates, with a margin, spares most banks the rest. It has more dates at
        # each level, so that a shortfall that one level misses shows as a change at the next.
        few = TimeGrid(passage, years / 4 * self.fine, [Refinement(years, years / 64)])
        if self._residuals(few, starts).min() > 1.05 * self.promised:
            return None, None
        steps = TimeGrid(passage, years / 8 * self.fine, self.refinements, 0.75**self.level / 2)
        residuals = exits.interpolate(self._residuals(steps, starts).T).T
        return steps.claims(passage, exits.gather(self.promised - residuals.clip(0, self.promised)))

    def equity(self, own: Solution, after: Solution, shortfall: Claim | None) -> Claim:
        """The old shares as a function of x: the converted bank's equity, less the CoCo."""
        face = self.bank.junior_face
        deduct = self.bank.deduct_bankruptcy_costs
        coco = Creditors(face, face * self.bank.junior_coupon, self.promised)
        riskless, of_probability, of_paid = coco.linear(self.rate, own.years)
        through = self.junior_recovered - self.promised
        weights = -of_paid, -through, -self.barrier if deduct else 0.0
        claim = self.passage.claim(own, -of_probability, weights, constant=-riskless)
        claim = claim.plus(self.default.equity(after, with_costs=deduct), self.gap)
        return claim if shortfall is None else claim.plus(shortfall)

    def equity_beyond(self, x: Array) -> Array:
        """The old shares just after a jump today to x ≤ 0."""
        default = self.default
        deduct = self.bank.deduct_bankruptcy_costs
        points = np.maximum(x + self.gap, 0.0)
        residual = default.equity(default.today).at(points)
        whole = default.equity(default.today, with_costs=deduct)
        defaulted = shareholders_part(self.bank, self._left(x)) if deduct else self._left(x)
        return np.where(
            x <= -self.gap, defaulted, whole.at(points) - residual.clip(0, self.promised)
        )

    def diluted_call(self, strike: float) -> float:
        """The call's value on the paths that convert before it expires."""
        default = self.default
        passage = self.passage
        if passage.unreachable:
            return 0.0
        refinements = self.refinements + self.call_refinements
        steps = TimeGrid(
            passage, self.expiry / 4 * self.fine, refinements, 0.75**self.level, to_expiry=True
        )
        exits = FineExits(passage, -self.gap, _CALL_PARTS)
        starts = exits.fine + self.gap
        whole = self._residuals(steps, starts)
        if whole.max() <= self.promised:  # The CoCo takes all the shares.
            return 0.0
        masses = exits.spread(steps.exit_law(passage, self.rate)[0])
        if np.abs(masses).sum() < _UNUSED:
            return 0.0
        final = default.equity(default.at_expiry, with_costs=self.bank.deduct_bankruptcy_costs)
        calls = Calls(default.passage, final, self.gap)
        total = 0.0
        for left, residuals, mass, densities in zip(
            (steps.dates[-1] - steps.dates[::-1]).tolist(),
            whole[::-1],
            masses[::-1],
            steps.densities(default.passage, exits.coarse + self.gap),
            strict=True,
        ):
            alive = (residuals > self.promised) & (np.abs(mass) > _UNUSED / masses.size)
            kept = 1 - self.promised / residuals[alive]
            fine_densities = exits.interpolate(densities)[alive]
            worth = calls.values(strike / kept, starts[alive], left, fine_densities)
            total += math.exp(-self.rate * left) * (mass[alive] * kept) @ worth
        return total


def quotes(bank: Bank, level: int, wanted: Collection[str]) -> dict[str, float]:
    """Every result on one mesh. The volatility and the call are computed only if wanted."""
    conversion = Conversion(bank, level)
    default = conversion.default
    passage = conversion.passage
    probability, (paid, through, change) = passage.at_start(conversion.today)
    stopping = Stopping(conversion.rate, bank.maturity, probability, paid)
    shortfall, later = conversion.shortfalls()
    kept = 1 - (bank.conversion_loss or 0.0)
    principal = stopping.bond(1.0, 0.0, kept) + (bank.junior_recovery - kept) * through
    if shortfall is not None:
        principal -= passage.read(shortfall) / bank.junior_face
    price = principal + bank.junior_coupon * stopping.premium_leg
    costs = default.costs + change * conversion.barrier
    results = default.results(price * bank.junior_face, costs, costs * bank.deduct_bankruptcy_costs)
    results["junior_yield"] = yield_of(price, bank.junior_coupon, bank.maturity)
    results["conversion_probability"] = probability
    results["coco_par_yield"] = (1 - principal) / stopping.premium_leg
    equity = results["equity"]
    if "equity_volatility" in wanted:
        claim = conversion.equity(conversion.today, default.today, shortfall)
        # The CoCo's share of the bank has kinks that no edge follows, so the panels are many.
        kinks = np.linspace(max(passage.exit_edges[0], -conversion.gap), 0, 64 * (level + 1))
        variance = passage.variance_rate(claim, conversion.equity_beyond, kinks)
        results["equity_volatility"] = math.sqrt(variance) / equity if equity > 0 else math.nan
    if "call_price" in wanted and bank.call_strike is not None:
        strike = bank.call_strike * bank.shares
        claim = conversion.equity(conversion.at_expiry, default.at_expiry, later)
        call = passage.call(claim, strike, conversion.density)
        results["call_price"] = (call + conversion.diluted_call(strike)) / bank.shares
    return results
