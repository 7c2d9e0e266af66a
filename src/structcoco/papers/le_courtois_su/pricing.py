"""The assumed bank: its claims by three routes, its accounts, and its responses."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict

import numpy as np
import pandas as pd

from structcoco.fields import Array
from structcoco.models.le_courtois_su import (
    Bank,
    Estimate,
    coco_par_coupon,
    factorise,
    insurance_premium,
    probabilities,
    simulate,
    value,
)
from structcoco.papers import cached
from structcoco.papers.le_courtois_su import printed, scenarios

CLAIMS = {
    "equity": "Equity S",
    "bonds": "Bonds B",
    "deposits": "Deposits D",
    "coco": "CoCos C",
    "deposit_insurance": "Insurance DI",
    "bank_value": "Bank v",
}
PATHS = 200_000
HIGH_RECOVERY = 0.98
JUMP_MULTIPLES = np.linspace(0, 4, 17)
STAY_MULTIPLES = 2.0 ** np.linspace(-3, 3, 13)


def simulated(bank: Bank, seed: int = 0, paths: int = PATHS) -> dict[str, Estimate]:
    """The claims by simulation, kept for the ledger and the notebooks to share."""
    return _simulated(bank.as_dict(), seed, paths)


@cached
def _simulated(inputs: dict[str, object], seed: int, paths: int) -> dict[str, Estimate]:
    return simulate(scenarios.bank(**inputs), paths=paths, seed=seed)


def claims_table(bank: Bank, seed: int = 0) -> pd.DataFrame:
    """Each claim in closed form and by simulation."""
    found = simulated(bank, seed)
    table = pd.DataFrame(
        [(getattr(value(bank), name), x.value, x.error) for name, x in found.items()],
        index=list(found),
        columns=["Closed form", "Simulated", "Standard error"],
    )
    return table.rename(index=CLAIMS).rename_axis("Claim")


def printed_table(bank: Bank) -> pd.DataFrame:
    """`claims_table`, with the closed forms as printed."""
    table = claims_table(bank).rename(columns={"Closed form": "Corrected"})
    table.insert(0, "As printed", list(asdict(printed.closed_forms(bank)).values())[:6])
    return table


def slip_table(bank: Bank) -> pd.DataFrame:
    """Each slip alone, on each claim that it changes. The floor needs a higher recovery to bind."""
    lines = []
    for slip, words in printed.SLIPS.items():
        floor = slip == "floor"
        case = bank.replace(debt_recovery=HIGH_RECOVERY) if floor else bank
        found = simulated(case, paths=PATHS // 4 if floor else PATHS)
        routes = printed.closed_forms(case, [slip]), value(case)
        for name, claim in CLAIMS.items():
            values = [getattr(route, name) for route in routes]
            values += [found[name].value, found[name].error]
            if abs(values[0] - values[1]) > 1e-8:
                lines.append((slip, words, claim, *values))
    columns = ["key", "Slip", "Claim", "With the slip", "Corrected", "Simulated", "Standard error"]
    return pd.DataFrame(lines, columns=columns)


def accounts(bank: Bank) -> pd.Series:
    """From the sum of the claims to the bank value. No line is a residual."""

    def debts(given: Bank) -> float:
        values = value(given)
        return values.bonds + values.deposits + values.coco

    values = value(bank)
    perpetual = bank.replace(bonds_rollover=0, deposits_rollover=0, coco_rollover=0)
    left = factorise(bank.process, bank.rate).expectation(bank.distances[1], power=1)
    spent = bank.asset_value * (1 - left[bank.start_regime - 1])
    lines = {"Equity, bonds, deposits and CoCos": values.equity + debts(bank)}
    if bank.payout_ratio:
        lines["Tax on the payout, which v omits"] = bank.tax_rate * spent
    else:
        lines["Assets that are never paid out"] = spent
    lines["Flows from rolling the debt over, which S omits"] = debts(perpetual) - debts(bank)
    lines["The insurance, which only v deducts"] = -values.deposit_insurance
    lines |= {"Total": sum(lines.values()), "Bank value v": values.bank_value}
    return pd.Series(lines, name="Value").rename_axis("Item")


def without_jumps(bank: Bank) -> Bank:
    """The bank with the same variance in each regime, all of it from diffusion."""
    matched = bank.process.matched_diffusion()
    return bank.replace(asset_volatility=matched.volatility, jump_intensity=matched.jump_intensity)


def summary(bank: Bank) -> dict[str, float]:
    """What a CoCo investor and the insurer would ask."""
    values = value(bank)
    return {
        "coco": 100 * values.coco / bank.coco_face,
        "par_coupon": 100 * coco_par_coupon(bank),
        "insurance": values.deposit_insurance,
        "premium": 1e4 * insurance_premium(bank),
    }


def summaries(banks: Mapping[str, Bank]) -> pd.DataFrame:
    """`summary` and the probabilities, with a column for each bank."""
    columns = {}
    for name, bank in banks.items():
        odds = probabilities(bank)
        values = 100 * odds.conversion.value, 100 * odds.default.value
        columns[name] = [*summary(bank).values(), *values]
    rows = [
        "CoCo price, per 100 of face",
        "CoCo par coupon, %",
        "Deposit insurance",
        "Yearly premium, basis points",
        "Conversion by the horizon, %",
        "Default by the horizon, %",
    ]
    return pd.DataFrame(columns, index=pd.Index(rows, name="Result"))


def by_start(bank: Bank) -> pd.DataFrame:
    """`summaries` from each regime."""
    names = scenarios.regime_names(len(bank.rate))
    return summaries({name: bank.replace(start_regime=i + 1) for i, name in enumerate(names)})


def by_jump_size(bank: Bank) -> pd.DataFrame:
    """`summaries` at one variance, from no jumps to rare and large losses."""
    banks = {"No jumps": without_jumps(bank)}
    for multiple in (1, 2, 4, 8):
        process = scenarios.rarer_losses(bank.process, multiple)
        names = "jump_intensity", "up_probability", "down_decay"
        banks[f"{multiple}×"] = bank.replace(**{name: getattr(process, name) for name in names})
    return summaries(banks)


def thresholds(bank: Bank) -> Array:
    """The values of α that put the conversion barrier at 75% to 99% of the assets."""
    return bank.threshold * bank.asset_value / bank.conversion_barrier * np.linspace(0.75, 0.99, 25)


def _changes(bank: Bank) -> Iterator[tuple[str, float, Bank]]:
    for multiple in JUMP_MULTIPLES:
        yield "jumps", multiple, bank.replace(jump_intensity=multiple * bank.jump_intensity)
    for multiple in STAY_MULTIPLES:
        yield "persistence", multiple, bank.replace(generator=bank.generator / multiple)
    for threshold in thresholds(bank):
        yield "trigger", threshold, bank.replace(threshold=threshold)


def responses(bank: Bank) -> pd.DataFrame:
    """`summary` from each regime, as each of three inputs moves."""
    lines = [
        {"change": change, "x": x, "start": name} | summary(case.replace(start_regime=i + 1))
        for change, x, case in _changes(bank)
        for i, name in enumerate(scenarios.regime_names(len(bank.rate)))
    ]
    return pd.DataFrame(lines).set_index(["change", "start", "x"]).sort_index()


def prices_by_share(bank: Bank) -> dict[str, dict[str, Array]]:
    """The CoCo's price per 100 against the trigger, for each share that its holders receive."""
    names = scenarios.regime_names(len(bank.rate))
    # The price is linear in the share, so its two ends give every other.
    ends = np.array(
        [
            value(bank.replace(original_share=rho, start_regime=i + 1, threshold=alpha)).coco
            for rho in (1.0, 0.0)
            for i in range(len(names))
            for alpha in thresholds(bank)
        ]
    ).reshape(2, len(names), -1) * (100 / bank.coco_face)
    return {
        f"{share:.0%}": dict(zip(names, ends[0] + share * (ends[1] - ends[0]), strict=True))
        for share in np.linspace(0, 1, 11)
    }
