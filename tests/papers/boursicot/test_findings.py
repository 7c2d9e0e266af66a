"""The chapter's findings and explanations, by a second route."""

import math

import numpy as np
import pytest

from structcoco.models import boursicot as model
from structcoco.models.boursicot import EXAMPLE_BANK as BANK
from structcoco.papers.boursicot import inputs, slips
from structcoco.papers.boursicot.claims import sweeps
from structcoco.papers.boursicot.inputs import cases
from structcoco.papers.boursicot.reconstruction import appendix_d

WEIGHTED, ALL = cases.TRIGGERS
CASES = {(case.label, case.input_set, case.trigger_on): case for case in cases.tested()}
CYCLES = "Bank of America, 2008"
# Our own inputs under both triggers, and the sets with the least and the most of the coupon kept.
CHECKED = [key for key in CASES if key[1] == "Ours" or key[1:] in (("1", ALL), ("5", WEIGHTED))]


def lead(bank):
    return sweeps._programme(bank, sweeps.TOLERANCE)["lead"]


@pytest.mark.parametrize("horizon", [0, 30, None])
def test_appendix_ds_scheme_gives_the_librarys_values(horizon):
    bank, ratios = BANK.replace(horizon=horizon), np.linspace(0.1, 0.95, 86)
    policy = model.dividend_policy(bank)
    for state, value in appendix_d(bank, 1000).items():
        assert value(ratios) == pytest.approx(policy.value(ratios, state), abs=5e-4)


@pytest.mark.parametrize("key", CHECKED, ids=str)
def test_appendix_ds_scheme_picks_the_same_winner(key):
    bank = CASES[key].bank
    policy = model.dividend_policy(bank)
    ours = [policy.value(state=state) for state in ("outstanding", "never-issued")]
    on_cells = appendix_d(bank, 800 if CASES[key].past_trigger else 400)
    theirs = [on_cells[state](bank.debt_ratio) for state in ("outstanding", "never-issued")]
    # The recursion cycles for this bank-year, which magnifies the error of equal cells.
    spread = 0.05 if key[0] == CYCLES else 0.02
    assert theirs == pytest.approx(ours, rel=spread, abs=1e-3)
    if not math.isnan(our_lead := lead(bank)):
        assert (theirs[0] > theirs[1]) == (our_lead > 0)


@pytest.mark.parametrize("share", [0.001, 0.01, 0.1])
def test_the_gap_to_the_converted_bank_is_dilution(share):
    policy = model.dividend_policy(BANK.replace(coco_share=share, horizon=30))
    gap = policy.value(0.5) / policy.value(0.5, "converted") - 1
    assert gap == pytest.approx(policy.dilution / (1 - policy.dilution), rel=0.01)


def test_a_bank_that_only_its_coco_keeps_alive_counts_as_a_win():
    edge = model.last_priced_debt_ratio(BANK.replace(coco_share=0))
    bank = BANK.replace(debt_ratio=edge + 0.001, trigger_debt_ratio=edge + 0.002, horizon=30)
    assert lead(bank) == model.dividend_policy(bank).value() > 0
    assert math.isnan(lead(BANK.replace(coco_share=1e-6)))


@pytest.mark.parametrize("label", ["Société Générale, 2015", "Royal Bank of Canada, 2008"])
def test_the_gain_changes_sign_with_the_trigger_alone(label):
    for assets, sign in ((WEIGHTED, -1), (ALL, 1)):
        policy = model.dividend_policy(CASES[label, "Ours", assets].bank)
        coco, plain = (
            model.simulate_value(policy, state, seed=5, paths=4000)
            for state in ("outstanding", "never-issued")
        )
        assert sign * (coco.value - plain.value) > 3 * math.hypot(coco.error, plain.error)


def test_the_coco_pays_less_than_the_bond_only_at_a_negative_rate():
    case = CASES["Société Générale, 2015", "1", WEIGHTED]
    assert case.bank.rate < 0
    assert not sweeps._one_year(case.bank)["coco_dearer"]
    assert sweeps._one_year(case.bank.replace(rate=0))["coco_dearer"]


def test_the_french_banks_response_to_a_high_return_turns_on_its_mean_return():
    def change(bank):
        before, after = map(model.dividend_policy, (bank, case.with_high_return()))
        return after.value(0.5) - before.value(0.5)

    case = inputs.assuming(year_end_rate_weight=0)[2]
    x, this_year = case.bank.debt_ratio, case.bank.cost_of_equity
    assert case.label == "Société Générale, 2015"
    assert change(case.bank) > 0
    assert change(case.bank.replace(expected_return=(1 - x) * this_year + x * case.mean_rate)) < 0


def test_more_default_risk_raises_value_only_under_the_papers_objective():
    def change(objective):
        before, after = (
            model.dividend_policy(bank.replace(objective=objective)).value(0.85)
            for bank in (case.bank, case.with_default_probability(0.08))
        )
        return after - before

    case = CASES[CYCLES, "2", WEIGHTED]
    assert change("post-dividend") > 0 > change("pre-dividend")


def test_conversion_as_printed_leaves_equity_where_it_was():
    printed, corrected = (slips.ratio_after_conversion(BANK, 0.95, repaid=x) for x in (True, False))
    assert (100 - 0.95) * (1 - printed) == pytest.approx(5)
    assert 100 * (1 - corrected) == pytest.approx(5 + 0.95)
