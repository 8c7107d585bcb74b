"""Telling the rows that the ledger has, by whichever door, from those that are new."""
