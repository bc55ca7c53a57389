"""Equilibria as a parameter varies. The verbs are here; `tracing` does their work, on any of `ladders`."""
