"""Where and when a model holds, and its events in its own units. Start with history.py."""
