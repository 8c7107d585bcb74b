"""Files as ordinary commands.

`importer.import_file` reads a table. The planner of its kind works out the commands that the
ledger lacks, and they are applied as one batch, by the same rules as any other commands.
"""
