"""AT1 bonds in tables, from Python and at the command line."""

import datetime
import json
from pathlib import Path

import pandas as pd
import pytest
from distributed import Client, LocalCluster

import structcoco
from structcoco import InputError, StructCocoWarning
from structcoco.models.at1 import cases

HEADER = "valuation_date,first_call_date,coupon,share_price,share_volatility,rate,trigger_price"
ROW = dict(
    zip(HEADER.split(","), ["2023-02-03", "2027-06-23", 0.08, 3, 0.5, 0.03, 0.4], strict=True)
)


@pytest.mark.filterwarnings("ignore:.*counts days")
@pytest.mark.parametrize(
    "today",
    [
        *("3 Feb 2023", "February 3, 2023", "03.02.2023", 20230203, 44960, 44960.0, "44960"),
        *(datetime.date(2023, 2, 3), pd.Timestamp("2023-02-03 17:30", tz="Europe/Zurich")),
    ],
)
def test_dates_as_people_type_them_and_spreadsheets_store_them(today):
    rows = [ROW | {"valuation_date": today, "first_call_date": "23/06/2027"}]
    expected = structcoco.value("at1", [ROW])["price"].item()
    for table in (rows, pd.DataFrame(rows)):
        assert structcoco.value("at1", table)["price"].item() == expected


def test_an_ambiguous_date_is_refused_until_the_order_is_given(run):
    Path("a.csv").write_text(f"{HEADER}\n03/02/2023,06/07/2027,0.08,3,0.5,0.03,0.4\n")
    said = run("value", "at1", "a.csv", status=2).stderr
    assert "row 2, valuation_date: 03/02/2023 could be" in said and "--day-first" in said
    for flag, day in (("--day-first", "2023-02-03"), ("--month-first", "2023-03-02")):
        (row,) = json.loads(run("value", "at1", "a.csv", flag, "--json").stdout)
        assert row["valuation_date"] == day


def test_a_workbook_with_date_cells_and_a_file_from_r(run):
    frame = pd.DataFrame([ROW]).astype({"valuation_date": "datetime64[ns]"})
    frame.to_excel("a.xlsx", index=False)
    Path("r.csv").write_text(
        f'"",{HEADER},maturity_date,day_count,market_price,issuer\n'
        '"1",2023-02-03,2027-06-23,0.08,3,0.5,0.03,0.4,NA,NA,NA,NA\n'
    )
    found = [structcoco.value("at1", source) for source in (frame, "a.xlsx", "r.csv")]
    assert len({table["price"].item() for table in found}) == 1
    assert found[0]["valuation_date"].equals(frame["valuation_date"])
    assert found[2]["issuer"].item() == "NA"


def test_options_add_results_and_belong_to_at1_alone():
    row = ROW | {"market_price": 90, "day_count": "Actual/Actual (ICMA)"}
    assert "vega" not in structcoco.value("at1", [row])
    found = structcoco.value("at1", [row], sensitivities=True, implied="trigger_price")
    assert found["vega"].item() < 0 < found["implied_trigger_price"].item()
    flows = structcoco.value("at1", [row | {"extension_cost": 100}], cash_flows=True)
    assert flows["interest"].tolist() == [4] * 9 and flows["date"].iloc[-1] == "2027-06-23"
    with pytest.raises(InputError, match="sensitivities: applies only to the model at1"):
        structcoco.value("meng", [], sensitivities=True)


def test_the_terminal_shows_no_result_of_an_earlier_run(run):
    pd.DataFrame([ROW | {"market_price": 90}]).to_csv("a.csv", index=False)
    run("value", "at1", "a.csv", "--sensitivities", "--implied", "trigger_price", "--out", "b.csv")
    assert run("value", "at1", "b.csv").stdout == run("value", "at1", "a.csv").stdout


def test_other_models_ignore_a_call_aloud_or_refuse_it():
    call = {"first_call_date": "2027-06-23"}
    with pytest.warns(StructCocoWarning, match="ignores first_call_date; the model at1"):
        structcoco.value("hilscher-raviv", structcoco.example("hilscher-raviv").assign(**call))
    with pytest.raises(InputError, match="have no call"):
        structcoco.value(
            "equity-derivative", structcoco.example("equity-derivative").assign(**call)
        )


def test_a_calibration_keeps_its_order_resumes_and_can_be_valued(run, monkeypatch):
    one = structcoco.example("calibrate-at1")
    two = one.assign(issuer="Other", market_price=one["market_price"] - 9)
    bonds = pd.concat([one, two]).sort_index(kind="stable")
    bonds.to_csv("bonds.csv", index=False)
    command = "calibrate", "bonds.csv", "--model", "at1", "--checkpoint", "kept", "--out"
    run(*command, "fitted.csv")
    fitted = pd.read_csv("fitted.csv")
    assert fitted["issuer"].tolist() == bonds["issuer"].tolist()
    assert fitted["failure_intensity"].nunique() == 2
    valued = structcoco.value("at1", "fitted.csv")
    assert valued["clean_price"].tolist() == pytest.approx(fitted["clean_price"].tolist(), abs=1e-9)
    monkeypatch.setattr(cases, "IssuerFit", None)
    assert "12 of 12 rows are done" in run(*command, "again.csv").stderr
    assert Path("again.csv").read_text() == Path("fitted.csv").read_text()


def test_a_calibration_on_a_local_cluster(tmp_path):
    bonds = structcoco.example("calibrate-at1")
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path}
    with (
        LocalCluster(n_workers=1, processes=False, protocol="tcp://", **options) as cluster,
        Client(cluster) as client,
    ):
        remote = structcoco.calibrate(bonds, model="at1", executor=client.get_executor())
    pd.testing.assert_frame_equal(remote, structcoco.calibrate(bonds, model="at1"))


def test_the_terminal_marks_unidentified_values_where_they_stand(run):
    text = run("example", "calibrate-at1").stdout
    command = "calibrate", "-", "--model", "at1", "--fit", "trigger_price,failure_recovery"
    header, first, *rest = run(*command, input=text).stdout.splitlines()
    assert header.split()[1:3] == ["trigger_price", "failure_recovery"]
    assert [cell.endswith("*") for cell in first.split()[2:4]] == [False, True]
    assert any(line.startswith("* unidentified") for line in rest)


def test_bonds_with_no_share_are_fitted_and_valued_from_their_terms_and_prices():
    bonds = structcoco.example("calibrate-at1").drop(columns=["share_price", "share_volatility"])
    fitted = structcoco.calibrate(bonds, model="at1")
    assert "trigger_price" not in fitted and "left_out_error" not in fitted
    valued = structcoco.value("at1", fitted)
    assert valued["clean_price"].tolist() == pytest.approx(fitted["clean_price"].tolist())
    alone = structcoco.value("at1", bonds.dropna())
    assert alone["clean_price"].tolist() == pytest.approx(alone["market_price"].tolist(), abs=0.005)
    assert alone["implied_failure_intensity"].between(0.015, 0.04).all()


def test_rich_or_cheap_and_a_new_issues_coupon_at_the_command_line(run):
    Path("a.csv").write_text(run("example", "calibrate-at1").stdout)
    run("calibrate", "a.csv", "--model", "at1", "--left-out", "--out", "b.csv")
    fitted = pd.read_csv("b.csv").dropna(subset="market_price")
    assert (fitted["left_out_error"] / fitted["price_error"] > 1).all()
    new_issue = json.loads(run("value", "at1", "b.csv", "--par-coupon", "--json").stdout)[-1]
    assert new_issue["clean_price"] > 100 and 0.078 < new_issue["par_coupon"] < new_issue["coupon"]
