"""First passage of geometric Brownian motion, and the options on a lower barrier.

Every method of `Barrier` broadcasts over arrays. A spot at or below the barrier has already touched
it. Errors stay below 1e-10 per 100 for volatilities from 1e-7 to 200%. `audited` and
`shifted_barrier` serve a barrier that is checked only on some dates. `log_ratio` and `reflection`
are for a model's own kernels.
"""

from structcoco.passage.brownian.audits import audited, shifted_barrier
from structcoco.passage.brownian.barrier import Barrier, sample_paths
from structcoco.passage.brownian.kernels import log_ratio, reflection

__all__ = ["Barrier", "audited", "log_ratio", "reflection", "sample_paths", "shifted_barrier"]
