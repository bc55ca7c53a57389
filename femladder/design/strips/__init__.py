"""Strips and laminates: their stiffness, size and strain."""
