"""The paper's statements, each judged on the frame that a page draws or tabulates."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from structcoco.ledger import Row, claim
from structcoco.papers.common import rises
from structcoco.papers.hilscher_raviv.inputs import INDIFFERENCE

CALM_IN_THE_TEXT = {0.0: (0.5, 0.6, 0.7, 0.8), 0.02: (0.4, 0.5)}
"""For two buffers, the ratios at which section 4.1.1 says that shareholders are indifferent."""

_RISKS = "σ from 1% to 9%"
_LEVERAGES = "leverage 91%, 93%, 95%"
_BUFFERS = "β = 0.5%, 1.5%, 2.5%"


def _curves(frame: pd.DataFrame, by: str | list[str], column: str = "equity") -> pd.DataFrame:
    """A row for each case, and a column for each volatility."""
    return frame.pivot(index=by, columns="asset_volatility", values=column)


def _swings(frame: pd.DataFrame, by: str | list[str], column: str = "equity") -> pd.Series:
    """Each case's swing, in percent of its assets."""
    curves = _curves(frame, by, column) / _curves(frame, by, "assets")
    return 100 * (curves.max(axis=1) - curves.min(axis=1))


def default_multiple(table_4: pd.DataFrame) -> Iterator[Row]:
    """The introduction's summary of Table 4."""
    visible = table_4[table_4["coco"].round(1) > 0]
    multiple = visible["subordinated"] / visible["coco"]
    yield claim(
        "two-to-three-times",
        "Section 1",
        "For reasonable inputs, default is two to three times as likely with subordinated debt.",
        multiple.between(2, 3),
        over="the banks of Table 4 whose probability with a CoCo does not round to zero",
        cause=f"The multiple runs from {multiple.min():.1f} to {multiple.max():.1f}, and falls as "
        "volatility rises. The paper does not say which inputs it means.",
    )


def default_risk(probabilities: pd.DataFrame) -> Iterator[Row]:
    """Section 3, from the default probabilities on a fine grid of volatilities."""
    in_range = probabilities[probabilities["asset_volatility"].round(6) <= 0.09]
    gap = _curves(in_range, "leverage", "difference").to_numpy()
    yield claim(
        "coco-defaults-less",
        "Section 3.1",
        "A bank with a CoCo is never likelier to default than one with subordinated debt.",
        gap >= 0,
        over=f"{_RISKS}, {_LEVERAGES}",
    )
    yield claim(
        "low-risk-no-default",
        "Section 3.3",
        "At σ = 1% both default probabilities are close to zero.",
        _curves(in_range, "leverage", "subordinated").iloc[:, 0].round(1) == 0,
        over=f"zero at Table 4's precision, {_LEVERAGES}",
    )
    yield claim(
        "gap-peaks-inside",
        "Section 3.3",
        "The CoCo lowers default risk most at an intermediate volatility.",
        gap.max(axis=1) > np.maximum(gap[:, 0], gap[:, -1]),
        over=f"the gap peaks between 1% and 9%, at {_LEVERAGES}",
    )
    yield claim(
        "default-falls-with-risk",
        "Section 4.3",
        "Managers can lower the default probability by lowering the asset volatility.",
        rises(_curves(in_range, "leverage", "coco")),
        over=f"{_RISKS}, {_LEVERAGES}",
    )
    yield claim(
        "all-equity-same-default",
        "Section 4.1.4",
        "A bank with equity in place of the CoCo has the same default probability.",
        np.isclose(in_range["equity_only"], in_range["coco"], rtol=1e-12),
        over=f"{_RISKS}, {_LEVERAGES}",
    )


def figure_3(by_ratio: pd.DataFrame) -> Iterator[Row]:
    """Section 4.1.1, on the conversion ratio."""
    where, equity = "Figure 3, section 4.1.1", _curves(by_ratio, "conversion_ratio")
    yield claim(
        "equity-falls-with-ratio",
        where,
        "Equity falls as the conversion ratio rises.",
        (np.diff(equity, axis=0) < 0).all(axis=0),
        over=f"α from 0 to 1, {_RISKS}",
    )
    yield claim(
        "low-ratio-rewards-risk",
        where,
        "At a low conversion ratio, equity rises with asset risk.",
        rises(equity.loc[:0.25]),
        over="α = 0, 0.25",
    )
    yield claim(
        "high-ratio-deters-risk",
        where,
        "At a high conversion ratio, equity falls with asset risk.",
        rises(-equity.loc[0.75:]),
        over="α = 0.75, 1",
    )


def _slopes_as_claimed(frame: pd.DataFrame, varied: str) -> np.ndarray:
    equity = _curves(frame, ["conversion_ratio", varied])
    return np.concatenate([rises(equity.loc[0.1]), rises(-equity.loc[0.9])])


def figure_4(by_trigger: pd.DataFrame) -> Iterator[Row]:
    """Section 4.1.1, on the trigger."""
    yield claim(
        "threshold-keeps-direction",
        "Figure 4, section 4.1.1",
        "Whatever the trigger, equity rises with risk at α = 0.1 and falls at α = 0.9.",
        _slopes_as_claimed(by_trigger, "conversion_buffer"),
        over=_BUFFERS,
    )
    swings = _swings(by_trigger, ["conversion_ratio", "conversion_buffer"])[0.5]
    yield claim(
        "half-is-calm-for-any-threshold",
        "Figure 4.B, section 4.1.1",
        "At α = 0.5 shareholders are indifferent to risk for each trigger.",
        swings < INDIFFERENCE,
        over=f"{_BUFFERS}; the largest swing is {swings.max():.2f}% of assets",
    )


def table_5(contracts: pd.DataFrame) -> Iterator[Row]:
    """What section 4.1.1 says of Table 5."""
    choices = contracts.pivot(
        index="conversion_ratio", columns="conversion_buffer", values="choice"
    )
    calm = choices == "Indifferent"
    statements = {
        "half-is-calm": (
            "At α = 0.5 shareholders are indifferent to risk for β from 0 to 2%.",
            calm.loc[0.5],
        ),
        "calm-at-high-trigger": (
            "At β = 2% shareholders are indifferent at α = 0.4 and 0.5.",
            calm[0.02] == calm.index.isin(CALM_IN_THE_TEXT[0.02]),
        ),
        "calm-at-low-trigger": (
            "At β = 0 shareholders are indifferent for α from 0.5 to 0.8.",
            calm[0.0] == calm.index.isin(CALM_IN_THE_TEXT[0.0]),
        ),
        "calm-ratio-exists": (
            "Every trigger has a conversion ratio that leaves shareholders indifferent to risk.",
            calm.any(),
        ),
    }
    for id, (what, holds) in statements.items():
        yield claim(id, "Section 4.1.1", what, holds, over="the contracts of Table 5")


def figure_5(by_leverage: pd.DataFrame) -> Iterator[Row]:
    """Section 4.1.2."""
    where = "Figure 5, section 4.1.2"
    swings = _swings(by_leverage, ["conversion_ratio", "leverage"]).unstack()
    yield claim(
        "leverage-keeps-direction",
        where,
        "Leverage does not change the direction of the incentive.",
        _slopes_as_claimed(by_leverage, "leverage"),
        over=f"α = 0.1, 0.9, {_LEVERAGES}",
    )
    yield claim(
        "leverage-sharpens",
        where,
        "At a low or a high ratio, equity grows more sensitive to risk with leverage.",
        np.diff(swings.loc[[0.1, 0.9]]) > 0,
        over="α = 0.1, 0.9, each step in leverage",
    )
    yield claim(
        "half-is-calm-for-any-leverage",
        where,
        "When CoCo holders get half of the equity, shareholders are indifferent to risk at every "
        "leverage.",
        swings.loc[0.5] < INDIFFERENCE,
        over=_LEVERAGES,
    )


def figure_6(by_gap: pd.DataFrame) -> Iterator[Row]:
    """Section 4.1.3."""
    yield claim(
        "half-is-calm-for-any-seizure",
        "Figure 6, section 4.1.3",
        "Shareholders stay indifferent however late the regulator seizes the bank.",
        _swings(by_gap, "seizure_gap") < INDIFFERENCE,
        over="γ = 1%, 3%, 5%",
    )


def figure_7(structures: pd.DataFrame) -> Iterator[Row]:
    """Section 4.1.4, which does not say whether the all-equity bank keeps its assets."""
    where, cases = "Figure 7, section 4.1.4", ["structure", "leverage"]
    equity, swings = _curves(structures, cases), _swings(structures, cases).unstack()
    unlevered = swings.drop(["CoCo", "Subordinated debt"])
    either = f"{_LEVERAGES}, with the same assets and with the same leverage"
    yield claim(
        "subordinated-rewards-risk",
        where,
        "With subordinated debt, shareholders want more risk.",
        rises(equity.loc["Subordinated debt"]),
        over=f"equity rises over {_RISKS}, {_LEVERAGES}",
    )
    yield claim(
        "all-equity-rises",
        where,
        "With equity in place of the CoCo, equity rises with asset risk.",
        rises(equity.loc[unlevered.index]),
        over=either,
    )
    yield claim(
        "all-equity-takes-most-risk",
        where,
        "That bank's shareholders are motivated to take the highest risk, at any leverage.",
        unlevered >= INDIFFERENCE,
        over=f"the paper's 0.5% rule, {either}",
        cause=f"The swing is {unlevered.min(axis=None):.2f}% to {unlevered.max(axis=None):.2f}% of "
        "assets. Below 0.5% the paper calls the shareholders of a bank with a CoCo indifferent, "
        "but it does not apply that rule here.",
    )
    yield claim(
        "others-sharpen-with-leverage",
        where,
        "Under both other structures the incentive grows with leverage.",
        np.diff(swings.drop("CoCo")) > 0,
        over="each step in leverage, with the same assets and with the same leverage",
    )
    yield claim(
        "coco-is-calmest",
        where,
        "A well-designed CoCo rewards risk less than subordinated debt or more equity does.",
        swings.drop("CoCo") > swings.loc["CoCo"],
        over=f"α = 0.5, {either}",
    )


def figure_8(swings: pd.DataFrame) -> Iterator[Row]:
    """Section 4.1.5."""
    audited = swings[swings["audited"] != "nothing"].set_index("conversion_buffer")["swing"]
    ways = "shifted and exact, with one barrier audited and with both"
    yield claim(
        "audits-add-incentive",
        "Figure 8.A, section 4.1.5",
        "Monthly audits lift the swing above 0.5% of assets at β = 1%.",
        audited[0.01] >= INDIFFERENCE,
        over=ways,
    )
    yield claim(
        "higher-trigger-restores-calm",
        "Figure 8.B, section 4.1.5",
        "A trigger at β = 3% brings the swing back below 0.5%.",
        audited[0.03] < INDIFFERENCE,
        over=ways,
    )


def figure_9(by_ratio: pd.DataFrame) -> Iterator[Row]:
    """Section 4.2."""
    coco = _curves(by_ratio, "conversion_ratio", "coco")
    calm = _swings(by_ratio, "conversion_ratio", "coco") < INDIFFERENCE
    gains = coco.iloc[:, -1] > coco.iloc[:, 0]
    for name, what, holds, over in (
        ("high", "at a high ratio wants the most risk", (gains & ~calm).loc[0.75:], "α = 0.75, 1"),
        ("low", "at a low ratio wants the least risk", (~gains & ~calm).loc[:0.25], "α = 0, 0.25"),
        ("half", "at α = 0.5 is indifferent", calm[0.5], "α = 0.5"),
    ):
        where, what = "Figure 9, section 4.2", f"A manager paid in CoCos {what}."
        yield claim(f"coco-pay-{name}", where, what, holds, over=f"the 0.5% rule, {over}")
