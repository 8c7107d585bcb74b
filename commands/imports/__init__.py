"""Files as ordinary commands.

`importer.import_file` reads a table, has the planner of its kind work out the commands that the
ledger lacks, and applies them as one batch. The handlers decide, as they do for any command.
"""
