"""The first stage of calibration: parameters from market quotes (section 5.1)."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from structcoco.errors import ConvergenceError, InputError
from structcoco.fields import check, choice, integer, unchecked
from structcoco.models.meng.bank import Bank
from structcoco.models.meng.market import Bounds, Market
from structcoco.models.meng.search import DIFFUSION, JUMPS, PARAMETERS, Loss, Point
from structcoco.models.meng.valuation import converged_results
from structcoco.numerics import fitting
from structcoco.numerics.blas import one_thread
from structcoco.numerics.fitting import Fit

PRECISION = 1e-3
"""A change in the RMSE that quotes of three digits cannot resolve."""
MISSED = 10 * PRECISION
"""An error too large to come from the rounding of the quotes, so that the result mentions it."""


class _Search(NamedTuple):
    """A loss, its best minimum on a converged mesh, and all its minima on the coarsest."""

    loss: Loss
    best: Point
    minima: list[Point]

    @property
    def bank(self) -> Bank:
        return self.loss.bank(self.best.x)

    @property
    def bounded(self) -> np.ndarray:
        return fitting.on_bound(self.best.x, self.loss.low, self.loss.high, 1e-6)


def _polish(loss: Loss, point: Point) -> Point:
    """Descend on finer meshes until the errors at the minimum are those of the converged solver."""
    for level in (1, 3, 5):
        point = loss.descend(point.x, level, 300, 1e-5)
        # The descent approaches a bound without reaching it.
        x = np.where(point.x - loss.low < 2e-3 * loss.material, loss.low, point.x)
        x = np.where(loss.high - x < 2e-3 * loss.material, loss.high, x)
        exact = loss.errors_of(converged_results(loss.bank(x), 1e-4, loss.quotes)[0])
        if confirmed := np.allclose(loss.errors(x, level), exact, rtol=2e-4, atol=2e-4):
            break
    return Point(x, exact, point.slopes, point.converged and confirmed)


def _search(loss: Loss, method: str, starts: int, near: Sequence[Bank]) -> _Search:
    if method == "grid":
        minima = loss.explore(loss.best_of(loss.grid(), 1), 0)
    else:
        minima = loss.explore([loss.coordinates(bank) for bank in near], starts)
    polished: list[Point] = []
    for point in minima:
        # A coarse mesh can flatter a point, so the next one is tried whenever it could still win.
        if all(point.rmse < other.rmse - PRECISION / 10 for other in polished):
            with contextlib.suppress(ConvergenceError):
                polished.append(_polish(loss, point))
    if not polished:
        raise ConvergenceError("the solver does not settle at any of the minima of the loss")
    return _Search(loss, min(polished, key=lambda point: point.rmse), minima)


def _unidentified(search: _Search, bounds: Bounds) -> set[str]:
    """The parameters that the quotes leave free, near the minimum or through a rival minimum."""
    loss, best, minima = search
    if not loss.free:
        return set()
    bank = search.bank
    slopes = dict(zip(loss.free, best.slopes.T, strict=True))
    bounded = dict(zip(loss.free, search.bounded, strict=True))
    if "senior_recovery" in slopes and not bounded.get("junior_recovery", True):
        # Off its bounds we judge the junior recovery itself, and not its ratio to the senior one.
        ratio = bank.junior_recovery / bank.senior_recovery
        slopes["junior_recovery"] = slopes["junior_recovery"] / bank.senior_recovery
        slopes["senior_recovery"] = slopes["senior_recovery"] - ratio * slopes["junior_recovery"]
    moves = np.transpose(list(slopes.values())) * loss.material
    flat = fitting.unidentified(best.errors, moves, search.bounded, PRECISION)
    free = {
        name
        for name in np.array(loss.free)[flat].tolist()
        # With large errors the slopes can vanish at a sharp minimum, so the move is tried.
        if best.rmse < MISSED or _moves_freely(search, bounds, name)
    }
    for rival in minima:
        if rival.rmse < best.rmse + PRECISION:
            free.update(np.array(loss.free)[np.abs(rival.x - best.x) > loss.material].tolist())
    if "senior_recovery" in free and bounded.get("junior_recovery"):
        free.add("junior_recovery")
    return free


def _moves_freely(search: _Search, bounds: Bounds, name: str) -> bool:
    """Whether a material move of one parameter, either way, leaves the refitted RMSE as it is."""
    loss, best, _ = search
    step = loss.material * (np.array(loss.free) == name)
    limit = fitting.rmse(loss.errors(best.x, 0)) + PRECISION
    for x in (best.x + step, best.x - step):
        if ((loss.low <= x) & (x <= loss.high)).all():
            held = loss.fixed | {name: loss.parameters(x)[name]}
            others = Loss(loss.market, bounds, [*loss.free, *loss.fixed], held)
            if others.descend(others.coordinates(search.bank), 0, 20, 1e-3).rmse < limit:
                return True
    return False


def _check_reach(search: _Search, bounds: Bounds) -> None:
    """Refuse a quote that cannot be met even when it is the only one."""
    loss, best, _ = search
    missed = (np.abs(best.errors) > PRECISION) & ~((loss.least < 0) & (loss.most > 0))
    for name in np.array(list(loss.quotes))[missed].tolist():
        market = loss.market.replace(conversion_loss=None, coco_par_yield=None).only(name)
        alone = Loss(market, bounds, loss.free, {})
        riskiest = np.where(np.isin(loss.free, DIFFUSION[:2]), loss.high, loss.low)
        [error] = alone.explore([best.x, riskiest], 9)[0].errors
        if abs(error) > PRECISION and not alone.least[0] < 0 < alone.most[0]:
            quote = loss.quotes[name]
            side = "least" if error * quote > 0 else "most"
            raise InputError(
                name,
                f"no parameter can reach {quote:.6g}: on this balance sheet and within the "
                f"bounds, the {side} that we find is {quote * (1 + error):.4g}",
            )


def _with_jumps(bank: Bank) -> Iterator[Bank]:
    """A bank without jumps, with part of its variance moved into small, middling or large ones."""
    for size, share in ((0.15, 0.3), (0.5, 0.3), (1.5, 0.5)):
        jump = size * (bank.asset_value / bank.liabilities - 1)
        yield unchecked(
            bank,
            asset_volatility=bank.asset_volatility * (1 - share) ** 0.5,
            jump_intensity=share * (bank.asset_volatility / jump) ** 2,
            jump_mean=-jump,
        )


def _notes(errors: dict[str, float], converged: bool) -> Iterator[str]:
    worst = max(errors, key=lambda name: abs(errors[name]))
    if abs(errors[worst]) > MISSED:
        yield (
            "No parameters that we found reach the quotes: the best fit is off by "
            f"{fitting.rmse(list(errors.values())):.1%} (RSS), and by {errors[worst]:+.1%} in "
            f"{worst}."
        )
    yield from fitting.doubts(errors, converged=converged, precision=MISSED)


@one_thread()
def calibrate(
    market: Market,
    process: str = "jump",
    *,
    bounds: Bounds | None = None,
    fixed: Mapping[str, float] | None = None,
    method: str = "multistart",
    starts: int = 10,
    near: Sequence[Bank] = (),
) -> Fit[Bank]:
    """Fit a bank without a CoCo to its quotes, by least squares on their relative errors.

    Parameters
    ----------
    market
        The balance sheet and any of the six quotes.
    process
        "gbm" fits the default threshold, the volatility and the two recoveries. "jump" also fits
        the intensity and mean size of jumps, and never does worse.
    bounds
        Where to look. By default, well beyond `PAPER_BOUNDS`.
    fixed
        Parameters to hold at a given value, as for a profile of the loss.
    method
        "multistart" descends from many points. "grid" is the paper's: one descent, from the best
        point of a grid with five values of each parameter.
    starts
        How many descents "multistart" begins. The search is not random.
    near
        Banks whose parameters are starting points too, such as the fits to neighbouring cases.
        With these, `starts` may be 0.

    Returns
    -------
    Fit
        Each error is the model's value over the quote, less 1, and `rmse` is the paper's RSS. For
        ``junior_recovery`` a bound is on its ratio to the senior recovery. A parameter is
        unidentified if it can move materially while `rmse` changes by under 0.001. Material is 0.05
        for a recovery, a tenth of the volatility or of the capital cushion, and a quarter of the
        jump intensity or size.

    Raises
    ------
    InputError
        If a quote cannot be reached by any parameters, even on its own.

    References
    ----------
    Meng, Metzler and Reesor (2024), section 5.1.1 and equation 54.

    Examples
    --------
    >>> market = Market(
    ...     asset_value=108, payout_ratio=0.018, rate=0.02, maturity=5, deposits_face=70,
    ...     senior_face=28, junior_face=2, deposits_coupon=0.015, senior_coupon=0.025,
    ...     junior_coupon=0.03, shares=0.1, share_price=82, equity_volatility=0.17,
    ...     cds_spread=0.005)
    >>> fit = calibrate(market, "gbm")
    >>> fit.rmse < 1e-6, "junior_recovery" in fit.unidentified
    (True, True)
    """
    process = check("process", process, choice("", "gbm", "jump"))
    method = check("method", method, choice("", "multistart", "grid"))
    starts = check("starts", starts, integer("", at_least=0 if near else 1, at_most=1000))
    bounds = bounds or Bounds()
    fixed = fixed or {}
    names = PARAMETERS if process == "jump" else DIFFUSION
    for name in fixed.keys() - set(names):
        raise InputError("fixed", f"{name!r} is not one of {', '.join(names)}")
    chosen = widest = smooth = _search(Loss(market, bounds, DIFFUSION, fixed), method, starts, near)
    if process == "jump":
        seeds = [*near, *_with_jumps(chosen.bank)] if starts else near
        widest = _search(Loss(market, bounds, PARAMETERS, fixed), method, starts, seeds)
        if fixed.keys() & JUMPS or widest.best.rmse < chosen.best.rmse - 1e-6:
            chosen = widest
    if starts and not fixed:
        _check_reach(widest, bounds)
    free = _unidentified(chosen, bounds)
    bounded = set(np.array(chosen.loss.free)[chosen.bounded])
    if smooth.best.rmse < chosen.best.rmse + PRECISION and not fixed.keys() & JUMPS:
        # Jumps hardly help, so any intensity would do, given a small enough size.
        free.update(JUMPS)
    if chosen is not widest:
        bounded.add("jump_intensity")
        if widest.best.rmse < PRECISION:
            free |= _unidentified(widest, bounds)
    bank = market.bank(**chosen.loss.parameters(chosen.best.x))
    errors = dict(zip(market.quotes, chosen.best.errors.tolist(), strict=True))
    return Fit(
        inputs=bank,
        parameters={name: getattr(bank, name) for name in names},
        errors=errors,
        converged=chosen.best.converged,
        on_bound=tuple(name for name in names if name in bounded),
        unidentified=tuple(name for name in names if name in free),
        notes=tuple(_notes(errors, chosen.best.converged)),
    )
