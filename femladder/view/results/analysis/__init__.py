"""The equilibria of one design."""
