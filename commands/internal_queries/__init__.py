"""`Ledger`, with what only our own command line, API and console need. None of it is public."""
