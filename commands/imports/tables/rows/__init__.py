"""Parsing and checking one row, and telling data from totals and footers."""
