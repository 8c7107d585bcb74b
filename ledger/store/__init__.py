"""The event store: a hashed, append-only log in SQLite or PostgreSQL."""
