"""The search for a model's parameters. Start with fit.py."""
