"""From bytes to named columns, for catalogues, regions and grids alike.

Start with table.py. sources.py unpacks a file, document.py decodes it, header.py finds its header,
and names.py and roles.py say what the columns hold.
"""
