"""How many of the ladders that are made within a design's tolerances meet its goal."""
