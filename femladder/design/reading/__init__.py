"""From typed text to tables, numbers, units and lay-ups."""
