"""The background's map and its rate. Start with field.py."""
