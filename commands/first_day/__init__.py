"""Starting a new ledger, and the steps to its first closed day."""
