"""Finding every equilibrium of a model. Start at `equilibria.py`."""
