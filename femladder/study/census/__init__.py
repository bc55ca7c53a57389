"""Finding every equilibrium of a model."""
