import numpy as np
import pytest

from structcoco.errors import InputError
from structcoco.models.le_courtois_su import example_bank, factorise, passage_probability, value
from structcoco.papers.le_courtois_su.inputs import hard_cases, illustration
from structcoco.papers.le_courtois_su.reconstruction import (
    closed_forms,
    crossing_by_roots,
    probability_by_roots,
    stable_roots,
)

CASE = illustration()
BANK = example_bank()
THREE = BANK.replace(
    generator=[[-0.3, 0.2, 0.1], [0.5, -1, 0.5], [0, 2, -2]],
    rate=[0.04, 0.02, -0.01],
    asset_volatility=[0.02, 0.05, 0.1],
    jump_intensity=[0.2, 1, 3],
    up_probability=[0.3, 0.2, 0.5],
    up_decay=[100, 70, 20],
    down_decay=[60, 30, 8],
    start_regime=3,
)


def gap(bank, slips):
    exact = vars(value(bank))
    return np.max([abs(form - exact[name]) for name, form in closed_forms(bank, slips).items()])


@pytest.mark.parametrize("discount", [np.array([0.03, 0.01]), 0.2 + 4j])
def test_the_papers_roots_and_qz_give_one_factor(discount):
    ours = factorise(CASE.jumps, discount)
    np.testing.assert_allclose(stable_roots(CASE.jumps, discount), ours.roots, rtol=1e-10)
    theirs = crossing_by_roots(CASE.jumps, discount, 0.4)
    np.testing.assert_allclose(theirs, ours.crossing(0.4), atol=1e-12)


def test_three_identical_regimes_repeat_two_roots():
    process = hard_cases()["Three identical regimes"]
    assert np.sum(np.abs(np.diff(factorise(process, 0.025).roots)) < 1e-9) == 2
    assert len(stable_roots(process, 0.025)) == 4
    assert np.isnan(probability_by_roots(process, 0.3, 1, ("diffusion", 1)))


def test_the_cycle_has_complex_roots():
    roots = stable_roots(hard_cases()["Three in a cycle (complex roots)"], 0.025)
    assert np.abs(roots.imag).max() > 0.1


@pytest.mark.parametrize("risk_neutral", [False, True])
@pytest.mark.parametrize("distance", CASE.distances)
def test_the_papers_roots_confirm_the_sign_of_the_jumps_effect(risk_neutral, distance):
    """The years on each side of every crossing, and the two ends."""
    years = [1.0, 3, 4, 5, 6, 30]
    routes = []
    for process in (CASE.jumps, CASE.jumps.matched_diffusion()):
        if risk_neutral:
            process = process.esscher_transform(CASE.rate)
        ours = passage_probability(process, distance, years, start_regime=2, tolerance=1e-10).value
        second = [probability_by_roots(process, distance, year, ("diffusion", 2)) for year in years]
        np.testing.assert_allclose(ours, second, atol=2e-9, rtol=0)
        routes.append([ours, second])
    ours, second = np.sign(np.subtract(*routes))
    assert (ours == second).all()
    assert (ours[0], ours[-1]) == (1, -1)


def test_a_start_inside_an_upward_jump_is_a_start_further_from_the_barrier():
    sizes, weights = np.polynomial.laguerre.laggauss(12)
    further = CASE.distances[0] + sizes / CASE.up_decay[1]
    mixed = weights @ passage_probability(CASE.jumps, further, 10, start_regime=2).value
    printed = probability_by_roots(CASE.jumps, CASE.distances[0], 10, ("up", 2))
    assert printed == pytest.approx(mixed, abs=1e-8)


def test_gaver_stehfest_fails_by_truncation_and_then_by_rounding():
    def curve(**options):
        years = np.arange(1, 31)
        return passage_probability(CASE.jumps, CASE.distances[0], years, start_regime=2, **options)

    few, best, many = (
        np.abs(curve(method="gaver-stehfest", terms=terms).value - curve().value).max()
        for terms in (6, 14, 26)
    )
    assert 1e-5 < best < few < 0.01 < many


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"debt_recovery": 0.98},
        {"payout_ratio": 0},
        {"deposits_coupon": -0.05, "deposits_rollover": 0},
    ],
)
@pytest.mark.parametrize("bank", [BANK, THREE])
def test_the_papers_matrices_without_slips_give_the_librarys_prices(bank, changes):
    assert gap(bank.replace(**changes), []) < 1e-9


def test_the_lost_barrier_scales_the_recovery_by_assets_over_barrier():
    nothing = BANK.replace(debt_recovery=0)
    printed = closed_forms(BANK, ["barrier"])["bonds"] - closed_forms(nothing, ["barrier"])["bonds"]
    right = value(BANK).bonds - value(nothing).bonds
    assert printed / right == pytest.approx(BANK.asset_value / BANK.default_barrier)


@pytest.mark.parametrize(
    ("slip", "changes"),
    [
        ("tax", {"tax_rate": 0}),
        ("floor", {"debt_recovery": 0.5}),
        ("weights", {"jump_intensity": [0, 0]}),
        ("signs", {"original_share": 1}),
        ("distance", {"original_share": 1}),
    ],
)
def test_a_slip_vanishes_with_its_cause(slip, changes):
    bank = BANK.replace(debt_recovery=0.98)
    assert gap(bank.replace(**changes), [slip]) < 1e-9 < 1e-3 < gap(bank, [slip])


def test_a_misspelt_slip_is_refused():
    with pytest.raises(InputError, match="slips: must be one of barrier"):
        closed_forms(BANK, ["taxes"])


def test_without_the_payout_in_the_drift_the_papers_matrix_is_singular():
    process = BANK.process.with_growth(BANK.rate)
    matrix = BANK.generator + np.diag(process.exponent(1.0) - BANK.rate)
    assert np.linalg.matrix_rank(matrix, tol=1e-12) == 1
