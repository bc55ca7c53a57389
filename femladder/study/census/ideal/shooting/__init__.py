"""Seeds for a model that has no phase plane: trajectories from a free end, at every starting angle."""
