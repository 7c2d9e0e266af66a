"""Simulation of the payoffs, as a check that uses none of the option formulas."""

import numpy as np

from structcoco.errors import InputError
from structcoco.fields import Array, check, integer
from structcoco.models.hilscher_raviv.bank import Bank, payoffs
from structcoco.numerics.estimate import Estimate
from structcoco.numerics.streams import sum_blocks


def simulate(bank: Bank, *, paths: int, seed: int) -> dict[str, Estimate]:
    """Estimate one bank's junior claims and probabilities.

    Each path draws the final asset value and then the lowest value of the Brownian bridge to it.
    There are no time steps, and so no bias.

    Parameters
    ----------
    bank
        One bank.
    paths, seed
        How many paths to draw, and from which random stream.

    Returns
    -------
    dict
        An `Estimate` for each result, by its name in `Values`.

    References
    ----------
    Hilscher and Raviv (2014), working paper of September 2012, Tables 1 and 2.
    """
    if bank.shape:
        raise InputError("bank", "must be one bank, not an array of them")
    paths = check("paths", paths, integer("", at_least=2))
    variance = bank.asset_volatility**2 * bank.maturity
    discount = np.exp(-bank.rate * bank.maturity)
    names: list[str] = []

    def block(generator: np.random.Generator, count: int) -> Array:
        end = generator.normal(bank.rate * bank.maturity - variance / 2, np.sqrt(variance), count)
        dip = (end - np.sqrt(end**2 + 2 * variance * generator.exponential(size=count))) / 2
        lowest, final = bank.asset_value * np.exp(dip), bank.asset_value * np.exp(end)
        draws: dict[str, np.ndarray] = {
            k: discount * v for k, v in payoffs(bank, lowest, final).items() if k != "deposits"
        }
        seized, debt = lowest <= bank.default_barrier, bank.deposits_face + bank.junior_face
        draws["conversion_probability"] = lowest <= bank.conversion_barrier
        draws["default_probability"] = seized | (final < bank.deposits_face)
        draws["default_probability_with_subordinated_debt"] = seized | (final < debt)
        names[:] = draws
        return np.array([[x.sum(), (x * x).sum()] for x in draws.values()])

    sums = sum_blocks(block, paths=paths, seed=seed, block=2**15)
    return {
        name: Estimate.of_sums(total, squares, paths)
        for name, (total, squares) in zip(names, sums, strict=True)
    }
