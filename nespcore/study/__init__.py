"""A whole analysis, and saving and loading it."""
