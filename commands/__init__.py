"""Every way into the ledger. What is exported here, with `commands.models`, is the public API."""

from typing import TYPE_CHECKING

from ledger.errors import (
    BatchError,
    ConflictError,
    InputError,
    LedgerError,
    NotFoundError,
    StorageError,
)

if TYPE_CHECKING:
    from commands.facade import Ledger
else:

    def __getattr__(name: str) -> object:
        # Loaded at first use, so that the program can quiet the collector before its big imports.
        if name != "Ledger":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from commands.facade import Ledger

        return Ledger


__all__ = [
    "BatchError",
    "ConflictError",
    "InputError",
    "Ledger",
    "LedgerError",
    "NotFoundError",
    "StorageError",
]
