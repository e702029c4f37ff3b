"""How events trigger others, and the sums over pairs. Start with formula.py."""
