"""Finding every equilibrium of a model. Start at `equilibria.py`.

Under dead loads, `seeds` come from the phase plane or from `shooting`, and `polish` makes a state of each.
What cannot be traced is sought from `many_guesses`. A `Collection` keeps each state once.
"""
