"""The verdict and the terminal's text, from a study's tables alone."""
