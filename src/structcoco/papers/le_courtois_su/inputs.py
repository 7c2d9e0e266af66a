"""The paper's illustration, and the variants of it that the chapter tries."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from structcoco.errors import InputError
from structcoco.fields import Array, Rule, check, decimal, integer, number
from structcoco.papers import read_data
from structcoco.papers.common import read_inputs, signed
from structcoco.passage.regimes import (
    ListInputs,
    RegimeProcess,
    decay_rate,
    per_regime,
    regime_index,
    regime_rules,
)

__all__ = ["Illustration", "describe", "hard_cases", "illustration", "rarer_losses"]

PAPER = "le-courtois-su"


@dataclass(frozen=True, kw_only=True, eq=False)
class Illustration(ListInputs):
    """Section 5: two real-world models of the assets, and the barriers that they face.

    Make it with `illustration`. Each list has one value a regime.
    """

    generator: Array = number("Q: the yearly rates of switching, row to column", ndim=2)
    drift: Array = decimal("μ, the drift between jumps", at_least=-1, at_most=1, ndim=1)
    volatility: Array = decimal("σ, the volatility between jumps", at_least=0, at_most=1.5, ndim=1)
    jump_intensity: Array = number("λ, jumps a year", at_least=0, at_most=1e3, ndim=1)
    up_probability: Array = decimal("p, the share of upward jumps", at_least=0, at_most=1, ndim=1)
    up_decay: Array = number("η₁: one over the mean upward jump", above=0, ndim=1)
    down_decay: Array = number("η₂: one over the mean downward jump", above=0, ndim=1)
    diffusion_drift: Array = decimal("μ without jumps", at_least=-1, at_most=1, ndim=1)
    diffusion_volatility: Array = decimal("σ without jumps", at_least=1e-3, at_most=1.5, ndim=1)
    rate: Array = decimal("r, the interest rate", at_least=-0.2, at_most=0.5, ndim=1)
    bonds_face: float = number("D₁, the face value of the bonds", at_least=0)
    deposits_face: float = number("D₂, that of the deposits", above=0)
    coco_face: float = number("D₃, that of the CoCos", at_least=0)
    asset_value: float = number("V₀, the assets today", above=0)
    threshold: float = decimal("α: each barrier over the debt outstanding", above=0, at_most=5)
    start_regime: int = integer("today's regime", at_least=1)

    def rules(self) -> Iterator[Rule]:
        """The lists agree, and the bank is above its trigger."""
        lists = {name: x for name, x in self.as_dict().items() if np.ndim(x) == 1}
        yield from regime_rules(self.generator, lists, "volatility")
        yield self.start_regime > len(self.generator), "start_regime", "is not one of the regimes"
        yield (
            self.barriers[0] >= self.asset_value,
            "threshold",
            "puts the bank past its conversion trigger already",
        )

    @property
    def barriers(self) -> Array:
        """The asset values at conversion and at default."""
        senior = self.bonds_face + self.deposits_face
        return self.threshold * np.array([senior + self.coco_face, senior])

    @property
    def distances(self) -> Array:
        """How far ln V must fall to reach each barrier."""
        return np.log(self.asset_value / self.barriers)

    @property
    def jumps(self) -> RegimeProcess:
        """The model of Table 2."""
        return RegimeProcess(
            generator=self.generator,
            drift=self.drift,
            volatility=self.volatility,
            jump_intensity=self.jump_intensity,
            up_probability=self.up_probability,
            up_decay=self.up_decay,
            down_decay=self.down_decay,
        )

    @property
    def diffusion(self) -> RegimeProcess:
        """The model of Table 1."""
        return self.jumps.matched_diffusion().replace(
            drift=self.diffusion_drift, volatility=self.diffusion_volatility
        )


def illustration(**changes: Any) -> Illustration:
    """The inputs of the paper's one experiment.

    Parameters
    ----------
    **changes
        New values for any fields of `Illustration`.

    Returns
    -------
    Illustration

    References
    ----------
    Le Courtois and Su (2020), Tables 1 to 3 of the working paper.
    """
    inputs = read_inputs(PAPER, "illustration")
    for name, cells in read_data(PAPER, "table-1").groupby("parameter"):
        inputs[f"diffusion_{name}"] = cells["printed"].astype(float).tolist()
    return Illustration(**inputs | changes)


def hard_cases() -> dict[str, RegimeProcess]:
    """The paper's jump model, and changes to it that strain the paper's method.

    Returns
    -------
    dict of RegimeProcess
        By name. All but the first are ours.

    References
    ----------
    Le Courtois and Su (2020), Table 2 and Lemma 2 of the working paper.
    """
    base = illustration().jumps
    alike = base.replace(down_decay=[base.down_decay[1]] * 2)

    def identical_regimes(generator: Array) -> RegimeProcess:
        lists = base.as_dict()
        del lists["generator"]
        copies = {name: np.full(len(generator), values[1]) for name, values in lists.items()}
        return RegimeProcess(generator=generator, **copies)

    cycle = 5 * (np.roll(np.eye(3), 1, axis=1) - np.eye(3))
    return {
        "Table 2": base,
        "Downward jumps only": base.replace(up_probability=[0, 0]),
        "No jumps": base.replace(jump_intensity=[0, 0]),
        "Two identical regimes": identical_regimes(base.generator),
        "Three in a cycle (complex roots)": identical_regimes(cycle),
        "Three identical regimes": identical_regimes(0.1 * (1 - 3 * np.eye(3))),
        "No jumps, equal η₂": alike.replace(jump_intensity=[0, 0]),
        "Upward jumps only, equal η₂": alike.replace(up_probability=[1, 1]),
        "No volatility in regime 1": base.replace(volatility=[0, base.volatility[1]]),
    }


def rarer_losses(process: RegimeProcess, multiple: float) -> RegimeProcess:
    """Make the downward jumps larger and rarer, and keep each regime's mean and variance.

    Parameters
    ----------
    process
        The process to change.
    multiple
        How many times larger the downward jumps become. Their rate is divided by its square.

    Returns
    -------
    RegimeProcess
    """
    multiple = check("multiple", multiple, number("", above=0))
    total = process.up_intensity + process.down_intensity / multiple**2
    changed = process.replace(
        jump_intensity=total,
        up_probability=process.up_intensity / np.where(total > 0, total, 1.0),
        down_decay=process.down_decay / multiple,
    )
    return changed.replace(
        drift=changed.drift + process.cumulant_rate(1) - changed.cumulant_rate(1)
    )


def describe(inputs: ListInputs) -> pd.DataFrame:
    """List the inputs of an `Illustration` or a `Bank`, with what each means.

    Parameters
    ----------
    inputs
        The illustration or the bank.

    Returns
    -------
    DataFrame
        A row for each number: `input`, `regime`, `value`, `unit`, `symbol` and `meaning`, and the
        place in the paper, or our reason for the example bank's value.
    """
    notes = read_data(PAPER, "illustration" if isinstance(inputs, Illustration) else "bank")
    numbers = pd.DataFrame(
        {"input": name, "regime": " to ".join(str(i + 1) for i in position), "value": float(value)}
        for name in notes["input"]
        for position, value in np.ndenumerate(getattr(inputs, name))
    )
    return numbers.merge(notes.drop(columns="value"))


def one_row_each(described: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """The layout of `describe` for a page, with each list in one cell."""
    inputs = described.groupby(["meaning", "symbol", *columns], sort=False)["value"]
    table = inputs.agg(lambda values: ", ".join(signed(value, ".4g") for value in values))
    return table.reset_index()[["meaning", "symbol", "value", *columns]].rename(columns=str.title)


def check_passage(process: RegimeProcess, rate: Any, barrier: float, start_regime: int) -> None:
    """Refuse a bad parameter of the page on first passage, under the name that it has there."""
    regime_index(process, start_regime)
    check("barrier", barrier, decimal("", above=0, below=1))
    rates = per_regime(process, "rate", check("rate", rate, decimal("", at_most=0.5, ndim=1)))
    if decay_rate(process.generator, rates) <= 0:
        raise InputError("rate", "must be positive in the long run, from every regime")
