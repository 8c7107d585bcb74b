"""Every way into the ledger."""
