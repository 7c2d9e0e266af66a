"""How term sheets, desks and papers write the inputs that several models share."""

from typing import Any


def listed(names: str) -> tuple[str, ...]:
    """The names between commas."""
    return tuple(names.split(", "))


def meanings(words: dict[Any, str]) -> dict[str, Any]:
    """Each word with its value, from each value with its words."""
    return {word: meaning for meaning, names in words.items() for word in listed(names)}


FREQUENCIES = meanings(
    {
        1: "annual, annually, annually in arrear, annually in arrears, yearly, ann, A, 1y, 12m",
        2: "semi-annual, semi-annually, semi-annually in arrear, semi-annually in arrears, semi, "
        "half-yearly, S/A, S, 6m",
        4: "quarterly, quarterly in arrear, quarterly in arrears, qtrly, qtr, Q, 3m",
        12: "monthly, M, 1m",
    }
)

# Each of these holds keyword arguments for the declaration of one field.
COUPONS_PER_YEAR: dict[str, Any] = {
    "words": FREQUENCIES,
    "headers": listed(
        "coupon frequency, frequency, payment frequency, interest frequency, periodicity, "
        "payments per year, payments a year, coupons a year, coupons p.a."
    ),
    "keywords": listed("frequency, freq, payment dates, coupon dates"),
}
LOSS_ABSORPTION: dict[str, Any] = {
    "words": meanings(
        {
            "write-down": "permanent write-down, full write-down, full permanent write-down, "
            "permanent full write-down, PWD, write-off, permanent write-off, written down",
            "conversion": "equity conversion, share conversion, conversion to equity, conversion "
            "into shares, equity, NVCC, mandatory conversion, contingent conversion, convert, "
            "converts",
        }
    ),
    "headers": listed(
        "loss absorption type, loss absorption mechanism, loss mechanism, loss type, mechanism, "
        "coco action"
    ),
    "keywords": listed("absorption, write down, writedown"),
    "advice": "no write-down here is temporary, so write-down prices one that is never reversed",
}
DIVIDEND_YIELD: dict[str, Any] = {
    "headers": listed("dividend rate"),
    "keywords": listed("dividend, dividends, div, dvd, dps"),
}
JUMP_INTENSITY: dict[str, Any] = {
    "headers": listed("lambda, intensity, jump rate, jump frequency, jumps per year"),
    "keywords": listed("jump, jumps, crash"),
}
JUMP_MEAN: dict[str, Any] = {
    "headers": listed("mean jump, mean log jump, average jump, jump mu, mu y"),
    "keywords": listed("jump, crash"),
}
JUMP_VOLATILITY: dict[str, Any] = {
    "headers": listed(
        "jump deviation, jump standard deviation, jump sd, jump std, jump stdev, jump sigma, "
        "sigma y"
    ),
    "keywords": listed("jump"),
}
JUMP_SIZE_REFUSED = {"jump size": "give jump_mean, the mean log jump, which is negative for a loss"}
