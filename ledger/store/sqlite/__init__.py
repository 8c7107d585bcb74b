"""The SQLite backend."""

from ledger.store.sqlite.backend import SQLite, SQLiteDraft

__all__ = ["SQLite", "SQLiteDraft"]
