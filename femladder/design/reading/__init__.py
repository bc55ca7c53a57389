"""From typed text to a part: tables, numbers, units, lay-ups and tolerances."""
