"""Reports: HTML pages that need nothing else, not even a network."""
