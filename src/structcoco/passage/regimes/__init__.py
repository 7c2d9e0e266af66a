"""First passage of a regime-switching jump diffusion, by the matrix Wiener–Hopf factorisation.

`RegimeProcess` is the process, and `RegimeBarrier` prices barrier claims on it. `factorise` and
`passage_probability` solve its first passage, and `Walker` simulates it exactly. `ListInputs`,
`regime_rules`, `decay_rate`, `per_regime` and `regime_index` check the inputs of a model that is
built on it.
"""

from structcoco.numerics.estimate import Estimate
from structcoco.passage.regimes.barrier import RegimeBarrier
from structcoco.passage.regimes.paths import Passages, Walker, simulate_passage_probability
from structcoco.passage.regimes.process import (
    ListInputs,
    Moments,
    RegimeProcess,
    decay_rate,
    per_regime,
    regime_index,
    regime_rules,
)
from structcoco.passage.regimes.wiener_hopf import (
    Factor,
    FluidMatrices,
    factorise,
    fluid_matrices,
    passage_probability,
)

__all__ = [
    "Estimate",
    "Factor",
    "FluidMatrices",
    "ListInputs",
    "Moments",
    "Passages",
    "RegimeBarrier",
    "RegimeProcess",
    "Walker",
    "decay_rate",
    "factorise",
    "fluid_matrices",
    "passage_probability",
    "per_regime",
    "regime_index",
    "regime_rules",
    "simulate_passage_probability",
]
