"""Subclasses of `Ledger` with the queries that only the CLI, API and console need. Not public."""
