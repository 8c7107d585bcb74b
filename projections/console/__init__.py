"""Queries that only the console's pages need. Each stays quick with many accounts."""
