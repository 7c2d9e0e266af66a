"""Simulation of the payoffs, as a check that uses none of the option formulas."""

import numpy as np

from structcoco.errors import InputError
from structcoco.fields import Array, check, integer
from structcoco.models.hilscher_raviv.bank import Bank, payoffs
from structcoco.numerics.estimate import Estimate
from structcoco.numerics.streams import sum_blocks


def _lowest_and_final(bank: Bank, generator: np.random.Generator, count: int) -> Array:
    intensity, mean, deviation = bank.jump_intensity, bank.jump_mean, bank.jump_volatility
    growth = bank.rate - intensity * np.expm1(mean + deviation**2 / 2)
    x, lowest, left = np.zeros(count), np.zeros(count), np.full(count, bank.maturity)
    while left.any():
        step = np.minimum(left, generator.exponential(1 / intensity, count)) if intensity else left
        variance = bank.asset_volatility**2 * step
        move = generator.normal(growth * step - variance / 2, np.sqrt(variance))
        dip = (move - np.sqrt(move**2 + 2 * variance * generator.exponential(size=count))) / 2
        lowest = np.minimum(lowest, x + dip)
        left = left - step
        x += move + np.where(left > 0, generator.normal(mean, deviation, count), 0.0)
    return bank.asset_value * np.exp([lowest, x])


def simulate(bank: Bank, *, paths: int, seed: int) -> dict[str, Estimate]:
    """Estimate one bank's junior claims and probabilities.

    From one jump to the next, a path draws its end and then the lowest value of the Brownian bridge
    to it. There are no time steps, and so no bias.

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
    discount = np.exp(-bank.rate * bank.maturity)
    names: list[str] = []

    def block(generator: np.random.Generator, count: int) -> Array:
        lowest, final = _lowest_and_final(bank, generator, count)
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
