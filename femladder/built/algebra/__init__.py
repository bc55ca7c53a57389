"""Solving with a chain of segments, and finding its eigenvalues, in time linear in its length."""
