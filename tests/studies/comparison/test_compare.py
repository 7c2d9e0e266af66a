"""`structcoco.compare` and its command."""

import json
import math

import pandas as pd
import pytest
from click.testing import CliRunner

import structcoco
from structcoco import InputError
from structcoco.cli.main import main
from structcoco.studies.comparison import MODELS, value

RESULTS = ["par_spread", "conversion_probability", "equity_vega"]
WITH_VEGA = ["hilscher-raviv", "meng", "pennacchi", "le-courtois-su"]


def compared(row):
    return structcoco.compare([row], jobs=1).set_index("model")


def run(*words):
    return CliRunner().invoke(main, list(map(str, words)))


def test_an_ordinary_bank_has_results_in_every_model_that_can_state_it(drawn):
    results = compared(drawn.as_dict())
    assert list(results.index) == list(MODELS)
    if drawn.written_down:
        assert "cannot be written down" in results.note["boursicot"]
        results = results.drop("boursicot")
    assert results.par_spread.between(0, 0.5).all()
    assert results.conversion_probability.between(0.001, 0.95).all()
    assert list(results.equity_vega.dropna().index) == WITH_VEGA
    assert ("one basis point" in str(results.note["meng"])) == (drawn.rate <= 0)


def test_a_model_that_cannot_state_the_bank_says_why_and_the_others_go_on(row):
    results = compared(row | {"conversion_price": 4})
    assert "cannot gain at conversion" in results.note["meng"]
    assert results.loc["meng", RESULTS].isna().all()
    assert results.par_spread["credit-derivative"] < 0
    assert "equity_at_trigger" in results.note["credit-derivative"]
    assert results.drop("meng").conversion_probability.notna().all()


def test_a_missing_spread_leaves_the_models_other_results(row):
    pennacchi = compared(row | {"conversion_price": 1, "rate": 0.0}).loc["pennacchi"]
    assert "no par coupon" in pennacchi.note
    assert math.isnan(pennacchi.par_spread) and pennacchi.conversion_probability > 0


def test_the_unit_of_money_changes_nothing(row):
    amounts = ["total_assets", "deposits", "senior_debt", "coco_face", "risk_weighted_assets"]
    in_euros = row | {name: 1e6 * row[name] for name in [*amounts, "shares"]}
    pd.testing.assert_frame_equal(compared(in_euros)[RESULTS], compared(row)[RESULTS], rtol=1e-4)


@pytest.mark.parametrize("model", MODELS)
def test_each_models_own_inputs_give_the_same_results_in_value(model, row, bank, tmp_path):
    banks, own = tmp_path / "banks.csv", tmp_path / "own.csv"
    pd.DataFrame([{"name": "Nord", "country": "FI"} | row]).to_csv(banks, index=False)
    assert run("compare", banks, "--inputs", model, "--out", own).exit_code == 0
    (valued,) = json.loads(run("value", model, own, "--json").stdout)
    expected = value(bank, model)
    assert (valued["name"], valued["country"]) == ("Nord", "FI")
    assert valued["conversion_probability"] == pytest.approx(expected.conversion_probability)

    par = 0.025 + expected.par_spread
    inputs = structcoco.compare([row], inputs=model)
    if model == "hilscher-raviv":
        discount = math.exp(-6 * (valued["rate"] + expected.par_spread))
        assert valued["coco"] == pytest.approx(6_000 * discount)
    elif model == "boursicot":
        assert valued["coco_coupon"] == pytest.approx(math.expm1(par))
    else:
        coupon, price, face = {
            "meng": ("junior_coupon", "junior_debt", 6_000),
            "le-courtois-su": ("coco_coupon", "coco", 6_000),
        }.get(model, ("coupon", "price", 100))
        at_par = structcoco.value(model, inputs.assign(**{coupon: par}))
        assert at_par[price][0] == pytest.approx(face, rel=1e-4)


def test_the_example_runs_and_its_results_can_be_read_again(tmp_path):
    banks, out = tmp_path / "banks.csv", tmp_path / "out.xlsx"
    banks.write_text(run("example", "compare").stdout)
    rows = json.loads(run("compare", banks, "--json", "--jobs", 1).stdout)
    assert [row["model"] for row in rows] == [*MODELS] * 2
    chances = [row["conversion_probability"] for row in rows]
    assert chances[0] > chances[7] > 0  # The second bank has a lower trigger.
    assert run("compare", banks, "--out", out, "--jobs", 1).exit_code == 0
    again = structcoco.compare(pd.read_excel(out, engine="openpyxl").head(1))
    assert again.par_spread.tolist() == pytest.approx([row["par_spread"] for row in rows[:7]])


def test_a_file_in_an_analysts_words_gives_the_same_results(row, tmp_path):
    (tmp_path / "bank.csv").write_text(
        "Assets;Customer deposits;Senior bonds;AT1;RWA;CET1 (%);Trigger;Stock price;"
        "Shares outstanding;Vol;Dvd yld;Risk-free rate;Tenor;Conv price\n"
        "800000;450000;120000;6000;280000;14,0;5,125%;14,00;2000;30%;5%;2,5%;6y;10\n"
    )
    results = structcoco.compare(tmp_path / "bank.csv").set_index("model")
    pd.testing.assert_frame_equal(results[RESULTS], compared(row)[RESULTS])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"shares": 2e9}, "shares: .* one multiple"),
        ({"share_price": 1400, "conversion_price": 1000}, "shares: .* one multiple"),
        ({"conversion_price": 1000}, "conversion_price: .* same unit"),
        ({"total_assets": 600_000}, "total_assets: is less than"),
        ({"cet1_ratio": 14}, "cet1_ratio: .* write 14% as 0.14"),
        ({"cet1_trigger": 0.15}, "cet1_trigger: must be below"),
        ({"conversion_price": None}, "conversion_price: give exactly one"),
        ({"loss_absorption": "write-down"}, "conversion_price: give exactly one"),
        ({"trigger_price": 5}, "equity_at_trigger"),
        ({"dividend": 0.7}, "dividend_yield"),
    ],
)
def test_bad_input_is_refused_by_name(row, change, message):
    with pytest.raises(InputError, match=message):
        structcoco.compare([row | change])
