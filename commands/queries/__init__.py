"""The query methods of `Ledger`, and how they read an order or a scenario."""
