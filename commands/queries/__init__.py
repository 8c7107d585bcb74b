"""The query methods of `Ledger`, and their arguments: the two time axes, numbers and checks."""
