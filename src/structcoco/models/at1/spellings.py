"""How term sheets and desks write a bond's inputs."""

from structcoco.models.spellings import FREQUENCIES, meanings

INTERVALS = {word: 1 / often for word, often in FREQUENCIES.items()}
DAY_COUNTS = meanings(
    {
        "30/360": "30/360 bond basis, bond basis, 30A/360, 30/360 unadjusted",
        "30/360 US": "30U/360, 30/360 SIA, US 30/360, 30/360 NASD",
        "30E/360": "eurobond basis, ISMA-30/360, 30/360 ISMA, 30/360 ICMA",
        "act/act": "actual/actual, act/act ICMA, actual/actual ICMA, act/act ISMA, "
        "actual/actual ISMA, act/act bond",
        "act/365": "actual/365, A/365, A/365F, act/365F, act/365 fixed, actual/365 fixed",
        "act/360": "actual/360, A/360",
    }
)
NO_DATE = meanings({None: "perpetual, perp, undated, no maturity"})

REFUSED = meanings(
    {
        "name it cet1_trigger for a capital ratio, or trigger_price for a share price": "trigger, "
        "trigger level",
        "give the clean price as market_price": "dirty price",
        "name it reset_margin if it is added to the index at a reset, or else rename it": "spread",
        "give the index as reset_index, and what is added to it as reset_margin": "reset rate, "
        "reset formula",
        "give the years between resets as reset_years, such as 5 or 0.25": "reset frequency, "
        "reset freq",
        "give the years between calls as call_every_years, such as 5 or 0.25": "call frequency, "
        "call freq",
        "give the calendar days before the coupon as ex_coupon_days": "ex coupon date, "
        "ex dividend date, ex div date, ex date",
        "give all that is paid at a call as call_price": "call premium",
        "a loss here is whole; equity-derivative prices a partial one": "write-down fraction, "
        "conversion fraction",
        "a reset coupon here has no cap, and a floor of zero; remove the column": "coupon cap, "
        "coupon floor",
        "give the face that is given up for each share as conversion_price": "conversion ratio",
    }
)
