"""Laws of one variable: magnitudes, and intervals in time or space."""
