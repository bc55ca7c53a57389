"""The census of a ladder with spokes everywhere. Start at `search.py`.

Under dead loads, `seeds` come from the phase plane or from `shooting`, and `polish` makes a state of each.
What cannot be traced is sought from `many_guesses`.
"""
