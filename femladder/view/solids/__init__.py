"""A ladder as solid bodies, for pictures and for 3-D files."""
