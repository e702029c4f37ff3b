"""Writing catalogues and tables. Start with writing.py."""
