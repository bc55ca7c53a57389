"""A built ladder as a solid in CalculiX: writing its deck, running it, and comparing the answers."""
