"""The built ladder against solids in CalculiX. `python -m experiments.solids` makes the tables."""
