"""The census of a built ladder, which can only be searched from many starts. Start at `search.py`."""
