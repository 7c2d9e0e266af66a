"""The paper as written, our reading of what was run, and the variants that a reader can ask for."""

from typing import Any, NamedTuple

from structcoco.fields import check, choice
from structcoco.models.meng import Bank, Market
from structcoco.models.meng.bank import unchecked
from structcoco.passage.jumps import Process


class Variant(NamedTuple):
    """Which coupons the bonds pay, and whether the paper's simulation jumps upward."""

    coupons: str
    upward: bool = False

    @classmethod
    def of(cls, variant: "Variant | str") -> "Variant":
        """The name of some coupons stands for the paper as written, with those."""
        coupons, upward = variant if isinstance(variant, Variant) else (variant, False)
        return cls(check("coupons", coupons, choice("", "printed", "implied", "yields")), upward)

    @property
    def paying(self) -> str:
        """The coupons, in words."""
        yields = self.coupons == "yields"
        return "coupons equal to the yields" if yields else f"{self.coupons} coupons"

    def __str__(self) -> str:
        return f"{self.paying} and {'upward' if self.upward else 'downward'} jumps"


WRITTEN, READING = Variant("printed"), Variant("implied", upward=True)


def chosen(reading: str | None, coupons: str | None) -> Variant:
    """The variant that a notebook's two parameters ask for."""
    if reading is None:
        reading = "reconstructed" if coupons is None else "written"
    written = check("reading", reading, choice("", "reconstructed", "written")) == "written"
    base = WRITTEN if written else READING
    return Variant.of(base if coupons is None else base._replace(coupons=coupons))


class UpwardBank(Bank):
    """A bank whose `jump_mean` is negative, as in Table 2, but acts with the other sign."""

    @property
    def process(self) -> Process:
        return Bank.process.__get__(unchecked(self, jump_mean=-self.jump_mean))


class UpwardMarket(Market):
    """A market whose banks are `UpwardBank`s, so that `calibrate` searches over upward jumps."""

    def bank(self, **parameters: Any) -> Bank:
        return UpwardBank(**super().bank(**parameters).as_dict())
