"""Saved results. docs/saved-results.md defines the format, which later versions must go on reading."""
