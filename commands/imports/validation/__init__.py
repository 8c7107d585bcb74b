"""Checks of each row against the rest of its file and against the ledger."""
