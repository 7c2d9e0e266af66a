import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import structcoco
from structcoco.models import pennacchi
from structcoco.models.pennacchi import equation
from structcoco.numerics.blas import one_thread
from tests.models.pennacchi.reference import DRAFT


def threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


# Apple's Accelerate offers threadpoolctl no setting.
pytestmark = pytest.mark.skipif(not threads(), reason="threadpoolctl sees no BLAS here")


def test_the_limit_lasts_until_the_last_holder_leaves_in_any_order():
    with one_thread():
        assert threads() == {1}
    with threadpool_limits(2, "blas"):
        before, first, second = threads(), one_thread(), one_thread()
        first.__enter__()
        second.__enter__()
        first.__exit__(None, None, None)
        assert threads() == {1}
        second.__exit__(None, None, None)
        assert threads() == before


@pytest.mark.parametrize(
    "solve",
    [
        pennacchi.value,
        pennacchi.conversion_probability,
        pennacchi.par_coupon,
        lambda bank: structcoco.value("pennacchi", [bank.as_dict()]),
    ],
    ids=["value", "probability", "par coupon", "batch"],
)
def test_pennacchis_solver_takes_one_thread_and_gives_the_others_back(solve, monkeypatch):
    during, flow = [], equation.linear_flow

    def watched(*arguments, **options):
        during[:] = during or threads()
        return flow(*arguments, **options)

    monkeypatch.setattr(equation, "linear_flow", watched)
    with one_thread():  # This loads SciPy's BLAS, so that the next limit reaches it.
        pass
    with threadpool_limits(2, "blas"):
        before = threads()
        solve(DRAFT.replace(maturity=1))
        assert (during, threads()) == ([1], before)
