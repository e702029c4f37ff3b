"""The catalogue: its table, selection, geometry and intervals."""
