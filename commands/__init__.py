"""Every way into the ledger. What is exported here, with `commands.models`, is the public API."""

from commands.facade import Ledger
from ledger.errors import (
    BatchError,
    ConflictError,
    InputError,
    LedgerError,
    NotFoundError,
    StorageError,
)

__all__ = [
    "BatchError",
    "ConflictError",
    "InputError",
    "Ledger",
    "LedgerError",
    "NotFoundError",
    "StorageError",
]
