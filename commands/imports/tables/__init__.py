"""One reader for every table that a back office has: CSV, TSV, xls, xlsx and HTML.

A file goes through four packages on its way to a `Table`. None knows the ledger's state:

1. `formats` detects the format and gives grids of raw cells.
2. `headers` finds the header row and binds its columns to the fields of a `schema`.
3. `cells` turns each cell into an exact value.
4. `rows` parses and checks each row, and recognises totals and footers.
"""
