"""First passage of a jump-diffusion with normal jumps. ``book/methods/jumps.md`` gives the method.

`JumpBarrier` prices touches, digitals and barrier options, and controls its own error.

A model with payoffs of its own solves a `Passage` of a `Process`, and raises the level until its
results settle. A `Claim` is a value as a function of the assets. A `TimeGrid` serves payoffs that
depend on the date of passage, `FineExits` those with moving kinks, and `Calls` many calls on one
claim. `sample_exits` is an exact simulation that shares nothing with them.
"""

from structcoco.passage.jumps.barrier import JumpBarrier
from structcoco.passage.jumps.calls import Calls
from structcoco.passage.jumps.claims import Claim, Law
from structcoco.passage.jumps.dates import Refinement, TimeGrid
from structcoco.passage.jumps.exit_points import FineExits
from structcoco.passage.jumps.paths import sample_exits
from structcoco.passage.jumps.process import Process
from structcoco.passage.jumps.solver import LEVELS, Passage, Solution

__all__ = [
    "LEVELS",
    "Calls",
    "Claim",
    "FineExits",
    "JumpBarrier",
    "Law",
    "Passage",
    "Process",
    "Refinement",
    "Solution",
    "TimeGrid",
    "sample_exits",
]
