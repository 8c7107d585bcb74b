"""Separating the rows that the ledger already has from those that are new."""
