"""The PostgreSQL backend. Its driver is optional, so it is imported only for such an address."""
