"""One segment of a built ladder: its two rods, their joints and the tip, each differentiated by JAX."""
