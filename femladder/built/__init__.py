"""The ladder as built: one solve, its verdict, and what engineers ask of a state. Start at `solve.py`."""
