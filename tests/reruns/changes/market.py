"""The parameters for files are tried on small files of invented issuers."""

COLUMNS = "name,valuation_date,coupon,first_call_date,reset_margin,share_price,market_price"
TERMS = {
    "A": ("0.06,2027-06-30,0.041", 88),
    "B": ("0.075,2028-09-15,0.049", 95),
    "C": ("0.0475,2030-02-28,0.033", 77),
}


def file(name, bonds, dates):
    def write(folder):
        lines = [f"{COLUMNS},share_volatility,rate,trigger_price"]
        for k, date in enumerate(dates):
            move = k * 7 % 5
            for bond in bonds:
                terms, price = TERMS[bond]
                lines.append(f"{bond},{date},{terms},{12 + move / 2},{price + move},0.35,0.04,3")
        (folder / name).write_text("\n".join(lines))
        return str(folder / name)

    return write


def banks(date):
    def write(folder):
        lines = ["name,valuation_date,coupon,first_call_date,reset_margin,market_price,issuer,rate"]
        for issuer, premium in {"North": 0, "South": 3}.items():
            for bond, (terms, price) in TERMS.items():
                lines.append(f"{bond},{date},{terms},{price + premium},{issuer},0.04")
        (folder / "banks.csv").write_text("\n".join(lines))
        return str(folder / "banks.csv")

    return write


BANKS = banks("2024-03-15")
BONDS = file("bonds.csv", "ABC", ["2024-03-15", "2024-04-15"])
HISTORY = file("history.csv", "A", [f"2024-03-{day}" for day in range(11, 23)])
# Each of these dates reads day first or month first.
UNCLEAR_BONDS = file("unclear.csv", "ABC", ["01/03/2024", "01/08/2024"])
UNCLEAR_HISTORY = file("unclear-history.csv", "A", [f"{day:02}/03/2024" for day in range(1, 13)])

CHANGES = {
    "valuation_date": "2023-08-03",
    "first_call_date": "2026-06-23",
    "first_reset_date": "2028-12-23",
    "bonds_file": BONDS,
    "bond_name": "B",
    "day_first": False,
    "crisis_from": "2023-03-15",
    "history_file": HISTORY,
    "history_day_first": False,
    "fit_share": 0.5,
    "banks_file": BANKS,
    "banks_day_first": False,
}
WITH = {
    "bond_name": {"bonds_file": BONDS},
    "day_first": {"bonds_file": UNCLEAR_BONDS, "day_first": True},
    "history_day_first": {"history_file": UNCLEAR_HISTORY, "history_day_first": True},
    "fit_share": {"history_file": HISTORY},
    "banks_day_first": {"banks_file": banks("01/03/2024"), "banks_day_first": True},
}
