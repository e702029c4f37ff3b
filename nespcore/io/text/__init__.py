"""From bytes to columns of text: encoding, rows, header and cells. Start with document.py."""
