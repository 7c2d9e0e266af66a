"""First passage of a process through a lower barrier.

`brownian.Barrier`, `jumps.JumpBarrier` and `regimes.RegimeBarrier` price the same claims, those of
`claims.BarrierClaims`, each under its own process.
"""
