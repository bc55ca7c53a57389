"""Design files: the part that one describes, its units, parameters, tolerances and goal."""
