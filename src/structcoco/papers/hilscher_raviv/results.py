"""What the paper's tables hold, for any bank."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from structcoco.fields import Array, Real
from structcoco.models.hilscher_raviv import Bank, risk_shifting, value, value_with_audits
from structcoco.models.hilscher_raviv.simulation import simulate
from structcoco.papers import cached
from structcoco.papers.hilscher_raviv import scenarios
from structcoco.papers.hilscher_raviv.scenarios import column


def default_probabilities(
    bank: Bank, volatilities: Sequence[float] | Array, leverages: Sequence[float]
) -> dict[str, Array]:
    """Table 4's three panels, in percent: a volatility to a row, a leverage to a column."""
    values = value(
        bank.replace(asset_volatility=column(volatilities)).at_leverage(np.array(leverages))
    )
    coco = 100 * np.asarray(values.default_probability)
    subordinated = 100 * np.asarray(values.default_probability_with_subordinated_debt)
    return {"coco": coco, "subordinated": subordinated, "difference": subordinated - coco}


def design_grid(bank: Bank) -> Bank:
    """Table 5's contracts: a conversion ratio to a row, a buffer to a column."""
    return bank.replace(
        conversion_ratio=column(scenarios.TABLE_RATIOS), conversion_buffer=scenarios.TABLE_BUFFERS
    )


def claim_named(name: str, bank: Bank) -> Real:
    """One field of `Values`, in the form that `risk_shifting` takes through `partial`."""
    return getattr(value(bank), name)


def audited_equity(audits_per_year: float, bank: Bank, **options: Any) -> Real:
    """Equity under audits, in the same form."""
    return value_with_audits(bank, audits_per_year, **options).equity


def equity_gains(bank: Bank) -> dict[str, Array]:
    """Along a bank's array of volatilities, equity's gain from the first, in percent of assets."""
    values = value(bank)
    curves = {
        "CoCo": values.equity,
        "Subordinated debt": values.equity_with_subordinated_debt,
        "Equity only": values.equity_without_junior_debt,
    }
    return {k: 100 * (v - np.ravel(v)[0]) / bank.asset_value for k, v in curves.items()}


def all_equity_at_leverage(bank: Bank, leverages: Real) -> Bank:
    """The other reading of Figure 7.B: assets cut until deposits alone give the leverage."""
    return bank.replace(junior_face=0).at_leverage(leverages)


def structure_swings(bank: Bank, leverages: Sequence[float]) -> pd.DataFrame:
    """Equity's swing in percent of assets, by capital structure and leverage."""
    levered = bank.at_leverage(np.array(leverages))
    rescaled = all_equity_at_leverage(bank, np.array(leverages))
    cases = {
        "CoCo": (levered, "equity"),
        "Subordinated debt": (levered, "equity_with_subordinated_debt"),
        "Equity only, same assets": (levered, "equity_without_junior_debt"),
        "Equity only, same leverage": (rescaled, "equity_without_junior_debt"),
    }
    swings = [100 * risk_shifting(b, partial(claim_named, n)).swing for b, n in cases.values()]
    return pd.DataFrame(
        swings,
        index=pd.Index(cases, name="Capital structure"),
        columns=[f"Leverage {100 * x:g}%" for x in leverages],
    )


@cached
def audit_swings(bank: Bank, audits_per_year: float) -> pd.DataFrame:
    """Equity's swing in percent of assets, under each reading of discrete audits."""
    banks = bank.replace(conversion_buffer=scenarios.AUDIT_BUFFERS)
    swings = {"Continuous monitoring": risk_shifting(banks).swing}
    for barriers, audited in (("conversion", "Conversion"), ("both", "Conversion and seizure")):
        for method, how in (("shift", "shifted barrier"), ("exact", "exact")):
            equity = partial(audited_equity, audits_per_year, method=method, barriers=barriers)
            swings[f"{audited} at audits, {how}"] = risk_shifting(banks, equity).swing
    columns = [f"β = {buffer:.0%}" for buffer in scenarios.AUDIT_BUFFERS]
    return 100 * pd.DataFrame(swings, index=columns).T.rename_axis("Monitoring")


def values_beside_simulation(bank: Bank, paths: int, seed: int) -> pd.DataFrame:
    """Each closed form beside its simulated estimate."""
    exact, simulated = vars(value(bank)), simulate(bank, paths=paths, seed=seed)
    rows = [(name, exact[name], s.value, s.error) for name, s in simulated.items()]
    return pd.DataFrame(rows, columns=["Result", "Closed form", "Simulated", "Standard error"])


@cached
def simulated_swing(bank: Bank, paths: int = 200_000, seed: int = 1) -> tuple[float, float]:
    """Equity's swing over 1%, 2%, … 9% by simulation, in percent of assets, and an error bound.

    All volatilities share their random numbers, so treating the two ends as independent overstates
    the standard error.
    """
    estimates = [
        simulate(bank.replace(asset_volatility=sigma), paths=paths, seed=seed)["equity"]
        for sigma in np.arange(1, 10) / 100
    ]
    low, *_, high = sorted(estimates, key=lambda estimate: estimate.value)
    scale = 100 / float(bank.asset_value)
    return scale * (high.value - low.value), scale * float(np.hypot(high.error, low.error))
