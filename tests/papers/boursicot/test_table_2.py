"""Our Table 2, and a reader's in its place."""

import io
import math

import pandas as pd
import pytest

from structcoco.errors import InputError
from structcoco.models import boursicot as model
from structcoco.papers import read_data
from structcoco.papers.boursicot import MAIN_CLAIMS, claims, inputs, printed
from structcoco.papers.boursicot.inputs import cases as bank_years
from structcoco.papers.boursicot.inputs import sources

CASES = {case.label: case for case in inputs.bank_years()}


@pytest.fixture
def table():
    """As a reader would type it: the model's inputs only."""
    full = read_data("boursicot", "table-2")
    optional = ["mean_rate", "highest_return_on_equity", *full.filter(like="_basis")]
    return full.drop(columns=optional)


@pytest.fixture
def load(tmp_path):
    def saved_and_loaded(frame, **options):
        frame.to_csv(path := tmp_path / "my table.csv", index=False, **options)
        return inputs.bank_years(str(path))

    return saved_and_loaded


def test_the_committed_table_follows_from_its_sources():
    assert read_data("boursicot", "table-2").to_dict() == sources.build_table_2().to_dict()


def test_every_cell_is_labelled():
    for case in CASES.values():
        numbers = [name for name, x in case.bank.as_dict().items() if isinstance(x, float)]
        assert {case.basis[name] for name in numbers} <= {
            "printed",
            "derived",
            "sourced",
            "assumed",
        }


def test_bank_of_america_in_2008_follows_the_texts_recipe():
    case = CASES["Bank of America, 2008"]
    x, mean_return_on_equity = case.bank.debt_ratio, (3 * 0.1882 + 0.1077 + 0.0181) / 5
    expected = (1 - x) * mean_return_on_equity + x * case.mean_rate
    assert case.bank.expected_return == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    "case", bank_years.tested()[::11], ids=lambda c: f"{c.label}, {c.input_set}"
)
def test_intensities_meet_appendix_cs_targets(case):
    def probabilities(bank, x):
        default = (
            bank.default_base_intensity + (x / bank.default_threshold) ** bank.default_exponent
        )
        trigger = (x / bank.conversion_threshold) ** bank.conversion_exponent
        return 1 - math.exp(-default), 1 - math.exp(-default - trigger)

    alpha, mean = case.bank.trigger_debt_ratio, 1 - sources.table_1()["equity"][case.name]
    assert probabilities(case.bank, alpha) == pytest.approx((0.015, 0.9), rel=1e-3)
    assert probabilities(case.bank, mean)[1] == pytest.approx(0.1, rel=1e-3)
    assert probabilities(case.with_default_probability(0.08), alpha)[0] == pytest.approx(0.08)


def test_the_sets_reach_both_ends_of_each_stated_range():
    banks, ranges = [case.bank for case in bank_years.tested()], sources.common_inputs().dropna()
    shared = [name for name in ranges.index if hasattr(banks[0], name)]
    assert len(shared) == 4
    for name in shared:
        drawn = [getattr(bank, name) for bank in banks]
        assert [min(drawn), max(drawn)] == pytest.approx(ranges.loc[name, ["low", "high"]].tolist())


def test_the_first_set_is_our_table_and_each_pair_differs_in_the_trigger_alone():
    tested = bank_years.tested()
    assert [case.bank for case in tested[:9]] == [case.bank for case in CASES.values()]
    follows = {"default_exponent", "conversion_threshold", "conversion_exponent"}
    for even, odd in zip(
        *([c for c in tested if c.trigger_on == k] for k in bank_years.TRIGGERS), strict=True
    ):
        one, other = even.bank.as_dict(), odd.bank.as_dict()
        assert {k for k in one if one[k] != other[k]} == follows | {"trigger_debt_ratio"}
        assert odd.bank.trigger_debt_ratio == 0.94875


def test_rates_are_those_of_the_years_end():
    assert CASES["Bank of America, 2008"].bank.rate == pytest.approx(math.expm1(0.003697))
    means = inputs.assuming(year_end_rate_weight=0)
    assert means[7].bank.rate == pytest.approx(math.expm1(0.018176), rel=1e-5)


def test_a_bank_past_its_trigger_says_so_and_tests_no_claim_at_its_debt_ratio(table, load):
    cases = load(table.iloc[[3, 4]].assign(debt_ratio=["0.9", "0.98"]))
    (sentence,) = bank_years.trigger_notices(cases)
    assert "2008 starts past its trigger" in sentence
    tested = {
        each.id: each.holds.size for each in claims.every_claim(cases) if each.id in MAIN_CLAIMS
    }
    assert [tested[id] for id in MAIN_CLAIMS] == [2, 2, 1, 1]


def test_a_copy_is_ours_and_a_changed_input_can_be_ignored(table, load):
    assert bank_years.are_ours(load(table))
    changed = load(table.assign(cost_of_equity="0.1"))
    assert bank_years.are_ours(changed, "cost_of_equity")
    assert not bank_years.are_ours(changed, "expected_return")


def test_the_dividends_that_gave_us_inputs_are_not_matches():
    case = CASES["Bank of America, 2015"]
    paid = [
        model.dividend_policy(b).dividend_rate(0.3) for b in (case.bank, case.with_high_return())
    ]
    assert paid == pytest.approx([0.0036, 0.0297], abs=1e-6)
    verdicts = read_data("boursicot", "verdicts").set_index("id")["verdict"]
    assert set(verdicts[["dividend-2015", "dividend-2015-high"]]) == {"no-data"}


def test_a_spreadsheets_copy_gives_the_same_banks(table, load):
    table.iloc[:, 2:] = table.iloc[:, 2:].map(lambda text: text.replace(".", ","))
    table.columns = table.columns.str.replace("_", " ").str.title()
    loaded = load(table, sep=";", encoding="utf-8-sig")
    assert [(case.label, case.bank) for case in loaded] == [(k, c.bank) for k, c in CASES.items()]


def test_a_changed_cell_changes_that_bank_year_alone(table, load):
    table.loc[4, "asset_volatility"] = "2%"
    changed = {case.label: case.bank for case in load(table) if case.bank != CASES[case.label].bank}
    label = "Royal Bank of Canada, 2008"
    assert changed == {label: CASES[label].bank.replace(asset_volatility=0.02)}


def test_other_banks_and_years_are_drawn_and_judged(table, load):
    cases = load(table.iloc[[0, 7]].assign(bank=["A $1$ bank", "B"], year=["2020", "2021"]))
    holds = claims.tally(claims.every_claim(cases)).set_index("Claim")[["Holds in", "Cases"]]
    assert holds.loc["The CoCo lowers the default probability."].tolist() == [2, 2]
    assert not holds.index.str.contains("Bank of America|Canad").any()
    curves = pd.concat(c.frame(curve="μ", debt_ratio=[0.5, 0.9], computed=0.02) for c in cases)
    figure = printed.panels(curves, cases, "μ")
    figure.savefig(io.BytesIO())
    assert [a.get_title() for a in figure.axes if a.get_visible()] == [c.label for c in cases]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda t: t.drop(columns="year"), "a bank and a year"),
        (lambda t: t.drop(columns="bond_share"), "bond_share"),
        (lambda t: t.assign(debt_ratio="94.6"), "debt_ratio"),
        (lambda t: t.assign(year="2006"), "two rows for Société Générale"),
        (lambda t: t.assign(bank=list("ABCDEFGHI")), "9 banks"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(table, load, spoil, message):
    with pytest.raises(InputError, match=message):
        load(spoil(table))
