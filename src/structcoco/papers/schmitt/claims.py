"""The thesis's statements, each tested on the frame of its own figure.

A surface is a frame with its two inputs as the index, and a column for each kind of price.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from structcoco.ledger import Row, claim
from structcoco.ledger.rows import Basis
from structcoco.models import derivative, pennacchi
from structcoco.papers import read_data
from structcoco.papers.common import never_rises
from structcoco.papers.schmitt.inputs import bank, coco
from structcoco.papers.schmitt.inputs.examples import PAPER
from structcoco.papers.schmitt.printed import SHARE_AT_100, in_text
from structcoco.papers.schmitt.reconstruction import PROGRAM, SHOCK_SCALES, THE_SCRIPT

TOLERANCE = 0.05
"""The largest error of a structural surface, per 100."""


def _stated(id: str, holds: ArrayLike, cause: str = "") -> Row:
    """Judge one of the statements in ``claims.csv``."""
    row = read_data(PAPER, "claims").set_index("id").loc[id]
    assumed = row["where"].removeprefix("Figure ") in SHARE_AT_100
    basis: Basis = "stand-in" if assumed else row["basis"]
    return claim(
        id, row["where"], row["what"], np.asarray(holds), over=row["over"], cause=cause, basis=basis
    )


def _both_ways(judge: Callable[[str], Row]) -> Row:
    """A claim judged by the equations, with its verdict under the program's shock."""
    return judge("equations").under(PROGRAM, judge("program"))


def directions(figure: str, surface: pd.DataFrame) -> Iterator[Row]:
    """The statements that something in a figure rises or falls with one of its inputs."""

    def judge(row: pd.Series, column: str, slack: float = 2 * TOLERANCE) -> Row:
        curves = surface[column].unstack(row["along"])
        return _stated(row["id"], never_rises(-float(row["sign"]) * curves, slack=slack))

    table = read_data(PAPER, "claims")
    for _, row in table[(table["where"] == f"Figure {figure}") & (table.along != "")].iterrows():
        yield judge(row, row["column"], 1e-9) if row["column"] else _both_ways(partial(judge, row))


def overestimate(gaps: Mapping[str, pd.Series]) -> Row:
    """From the credit price less the equity price, by the number of the credit figure."""
    return _stated(
        "credit-overestimates",
        np.concatenate(list(gaps.values())) > 0,
        "It holds away from the trigger. It fails near it at high volatility, by up to "
        f"{-gaps['4.1'].min():.1f}, and near ten years at high rates, by up to "
        f"{-gaps['4.2'].min():.1f}. It also fails in the thesis's example at low coupons.",
    )


def _fall(prices: pd.Series) -> pd.Series:
    """How far the price falls across the second input, at each value of the first."""
    table = prices.unstack()
    return table.iloc[:, 0] - table.iloc[:, -1]


def share_and_volatility(surface: pd.DataFrame) -> Row:
    """Figure 4.1."""
    effect = _fall(surface.credit)
    cause = (
        f"It holds above a share price of {effect.idxmax():.0f}. Nearer the trigger, conversion is "
        "likely at any volatility."
    )
    return _stated("credit-volatility-fades", np.diff(effect) < 0, cause)


def maturity_and_rate(surface: pd.DataFrame) -> Iterator[Row]:
    """Figures 4.2 and 4.5."""
    credit = surface.credit.unstack()
    maturities, rates = credit.index.to_numpy(), credit.columns.to_numpy()
    rises = np.diff(credit, axis=0) > 0
    rises[0] |= rates > np.median(rates)
    yield _stated("credit-maturity", rises.all(axis=0))
    yield _stated("credit-highest", credit.iloc[-1, 0] == surface.credit.max())
    years = np.arange(10, 1001) / 10
    finer = coco(share_price=100, maturity=years[:, None], rate=rates)
    peaks = years[np.asarray(derivative.value(finer, "credit").spread).argmax(axis=0)]
    yield _stated(
        "spread-peaks",
        np.abs(peaks[:, None] - maturities).argmin(axis=1) == 1,
        f"The figure has no maturity between {maturities[0]:g} and {maturities[1]:g} years, and "
        f"the peak lies between them, at {peaks.min():g} to {peaks.max():g}.",
    )
    growth = np.diff(_fall(surface.equity))
    yield _stated("equity-rate-sensitivity", growth > 0)
    yield _stated("equity-rate-sensitivity-slows", np.diff(growth[1:]) < 0)


def trigger_and_conversion_price(surface: pd.DataFrame) -> Row:
    """Figure 4.6."""
    gain = -_fall(surface.equity.swaplevel())
    return _stated("forward-dominates", np.append(np.diff(gain) < 0, gain.iloc[0] > 0))


def standard_errors() -> dict[str, float]:
    """The noise in one of the thesis's structural prices, which have 5,000 paths, by method."""
    return {
        method: pennacchi.simulate_payments(bank(), paths=20_000, seed=1, shock_scale=scale).std()
        / np.sqrt(5000)
        for method, scale in SHOCK_SCALES.items()
    }


def structural(figure: str, surface: pd.DataFrame, noise: float) -> Iterator[Row]:
    """Figures 4.7 to 4.11. `noise` is the standard error of a price that the thesis plots."""
    yield from directions(figure, surface)
    example = bank()
    unseen = 3 * np.sqrt(2) * noise  # A smaller change, the thesis's simulation could not see.
    tables = {method: surface[method].unstack() for method in surface}
    alive = {method: table.loc[example.conversion_threshold :] for method, table in tables.items()}

    def converted(method: str) -> Row:
        shelf = np.isclose(tables[method], 100 * example.conversion_multiple, rtol=1e-12, atol=0)
        nearest = np.abs(tables[method].index - 1.09).argmin()
        return _stated("converted-at-1-09", shelf[nearest] & ~shelf[nearest + 1])

    def volatility(method: str) -> Row:
        effects = {name: np.ptp(table, axis=1) for name, table in alive.items()}
        cause = (
            "The thesis's program applies √dt twice, which cuts the largest effect from "
            f"{effects['equations'].max():.1f} to {effects['program'].max():.1f}. What is left is "
            "the drift term −σ²/2."
        )
        return _stated("volatility-does-not-matter", effects[method] < unseen, cause)

    def maturity(method: str) -> Row:
        return _stated("maturity-stops-mattering", np.ptp(tables[method].loc[30:], axis=0) < unseen)

    def jumps(method: str) -> Row:
        first, second = -np.diff(alive[method].iloc[:, ::5]).T
        return _stated("jumps-fade", second < first)

    judges = {"4.7": [converted, volatility], "4.8": [maturity], "4.11": [jumps]}
    yield from map(_both_ways, judges.get(figure, []))
    if figure == "4.9":
        # The ē at which a ratio of 1.09 is the threshold. That ratio has two decimals.
        trigger = 100 * (1.09 - example.conversion_threshold + example.trigger_equity_ratio)
        yield in_text("converts-at-6-percent", trigger, input_range=(trigger - 0.5, trigger + 0.5))


def three_prices(prices: pd.DataFrame, noise: Mapping[str, float]) -> Iterator[Row]:
    """Section 3.3, from the ``solved`` price and that ``without_jumps``, by method."""
    others = np.array([derivative.price(coco(), approach) for approach in ("credit", "equity")])
    solved, smooth = prices.solved, prices.without_jumps
    cause = (
        "Diffusion alone takes this bank to its trigger: without jumps the price is still "
        f"{smooth['equations']:.1f}. The program's shock leaves jumps as the only risk, and "
        f"without them gives {smooth['program']:.1f}."
    )
    closed, left = smooth - solved, others.min() - smooth
    yield _both_ways(lambda by: _stated("structural-lowest", others - solved[by] > 3 * noise[by]))
    yield _both_ways(lambda by: _stated("jumps-explain-the-gap", closed[by] > left[by], cause))


def half_life(example: pennacchi.Bank) -> Row:
    """The years in which deposit growth, dx/dt = −g·x(x − x̂), halves the gap to the target."""
    start, target = example.asset_to_deposits, example.target_asset_to_deposits
    years = np.log(1 + target / start) / (example.deposit_reversion * target)
    cause = (
        "The thesis takes the figure from Pennacchi, whom we did not check. Equation 3.22 halves "
        "the gap in about ln 2/(g·x̂) years."
    )
    return in_text("deposit-half-life", years, cause=cause)


def largest_move(moves: pd.DataFrame) -> Row:
    """From the ``date`` of the CoCo's largest daily move in each ``unit``."""
    date = moves.set_index("unit").date
    cause = (
        f"It holds in dollars ({date['dollars']}) and in percent ({date['percent']}). In pounds "
        f"the largest is on {date['pounds']}, when the pound fell."
    )
    return _stated("hsbc-largest-move", date.between("2016-01", "2016-04"), cause)


def tracks_best(fits: pd.DataFrame, held_out: pd.DataFrame) -> Row:
    """From Table 5.1's fits by both methods, and from the errors on days that a fit did not see."""

    def judge(*errors: pd.Series) -> Row:
        holds = [each.structural < min(each.credit, each.equity) for each in errors]
        return _stated("structural-tracks-best", holds)

    rmse = fits.pivot_table("true_rmse", "approach", "method")
    unseen = held_out.set_index("model").rmse_out
    return judge(rmse.text, unseen).under(THE_SCRIPT, judge(rmse.script))
