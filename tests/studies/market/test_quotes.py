import pytest

from structcoco import InputError
from structcoco.papers import read_data
from structcoco.studies import market
from structcoco.studies.market.quotes import credit_suisse_table


def saved(table, folder):
    table.to_csv(folder / "bonds.csv", index=False)
    return folder / "bonds.csv"


def credit_suisse():
    return credit_suisse_table().drop(columns=["trade_date", "isin", "index"])


def test_our_tables_read_back_as_the_same_bonds(tmp_path):
    theirs = market.issuer_quotes(saved(credit_suisse(), tmp_path))
    assert list(theirs.bond) == list(market.issuer_quotes().bond)
    assert set(theirs.period) == {"All days"}
    theirs = market.many_issuers_quotes(saved(read_data("euro-banks", "bonds"), tmp_path))
    assert list(theirs.bond) == list(market.many_issuers_quotes().bond)


def test_prices_for_another_face_become_points(tmp_path):
    table = credit_suisse()
    table = table.assign(face_value=25, market_price=table.market_price.astype(float) / 4)
    theirs = market.issuer_quotes(saved(table, tmp_path))
    assert theirs.market.tolist() == pytest.approx(market.issuer_quotes().market.tolist())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t.head(3), "too few prices: 2022-10-05 has 3, and the tests need 4"),
        (lambda t: t.drop(columns="name"), "name: is needed"),
        (lambda t: t.assign(name="same"), "'same' has two prices"),
        (lambda t: t.assign(issuer=t["name"]), "bonds_file: holds 9 issuers"),
        (lambda t: t.assign(share_price=t["market_price"]), "share_price: differs"),
        (lambda t: t.drop(columns=["share_price", "share_volatility"]), "share_price: is needed"),
        (lambda t: t.assign(market_price=""), "market_price: is needed"),
    ],
)
def test_an_issuers_file_that_cannot_be_tested_says_why(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        market.issuer_quotes(saved(change(credit_suisse()), tmp_path))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t.head(5), "BAMIIM has only one on 2023-03-22"),
        (lambda t: t.drop(columns="issuer"), "issuer: is needed"),
        (lambda t: t.assign(share_price=9, share_volatility=0.3), "share_price: must be blank"),
    ],
)
def test_a_file_of_many_banks_that_cannot_be_tested_says_why(tmp_path, change, message):
    with pytest.raises(InputError, match=message):
        market.many_issuers_quotes(saved(change(read_data("euro-banks", "bonds")), tmp_path))
