"""How term sheets and desks write a bond's inputs."""

from typing import Any


def listed(names: str) -> tuple[str, ...]:
    """The names between commas."""
    return tuple(names.split(", "))


def meanings(words: dict[Any, str]) -> dict[str, Any]:
    """Each word with its value, from each value with its words."""
    return {word: meaning for meaning, names in words.items() for word in listed(names)}


FREQUENCIES = meanings(
    {
        1: "annual, annually, yearly, A, 1y, 12m",
        2: "semi-annual, semi-annually, semi, half-yearly, S/A, S, 6m",
        4: "quarterly, qtrly, Q, 3m",
        12: "monthly, M, 1m",
    }
)
INTERVALS = {word: 1 / often for word, often in FREQUENCIES.items()}
DAY_COUNTS = meanings(
    {
        "30/360": "30/360 bond basis, bond basis, 30A/360",
        "30/360 US": "30U/360, 30/360 SIA, US 30/360",
        "30E/360": "eurobond basis, ISMA-30/360, 30/360 ISMA, 30/360 ICMA",
        "act/act": "actual/actual, act/act ICMA, actual/actual ICMA, act/act ISMA, "
        "actual/actual ISMA",
        "act/365": "actual/365, act/365F, act/365 fixed, actual/365 fixed",
        "act/360": "actual/360",
    }
)
LOSSES = meanings(
    {
        "write-down": "permanent write-down, full write-down, PWD, write-off, permanent write-off, "
        "written down",
        "conversion": "equity conversion, share conversion, conversion to equity, equity, NVCC, "
        "mandatory conversion",
    }
)
NO_DATE = meanings({None: "perpetual, perp, undated, none, n/a, -, #N/A Field Not Applicable"})

REFUSED = meanings(
    {
        "name it cet1_trigger for a capital ratio, or trigger_price for a share price": "trigger, "
        "trigger level",
        "give the clean price as market_price": "dirty price",
        "name it reset_margin if it is added to the index at a reset, or else rename it": "spread",
        "give the index as reset_index, and what is added to it as reset_margin": "reset rate, "
        "reset formula",
        "give the years between resets as reset_years, such as 5 or 0.25": "reset frequency",
        "give the years between calls as call_every_years, such as 5 or 0.25": "call frequency",
        "give the calendar days before the coupon as ex_coupon_days": "ex coupon date, "
        "ex dividend date",
        "give the face that is given up for each share as conversion_price": "conversion ratio",
    }
)
