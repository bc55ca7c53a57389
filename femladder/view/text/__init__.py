"""What every result is written with: numbers in their units, tables, JSON and CSV."""
