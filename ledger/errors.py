"""What the ledger raises. Every message gives the cause and, where there is one, the remedy."""

from collections.abc import Sequence
from typing import NamedTuple


class LedgerError(Exception):
    """Anything a user can put right. Nothing was written."""


class InputError(LedgerError, ValueError):
    """A value that cannot be read, or a fact that cannot be true."""


class NotFoundError(InputError):
    """An account, symbol, product or command that the ledger does not know."""


class ConflictError(InputError):
    """A command id that is already recorded with other content."""


class LimitError(InputError):
    """A figure or a size past one of the ledger's limits. It ends a batch at once."""


class StorageError(LedgerError):
    """The database is missing, is no ledger, or cannot be read or written."""


class DamagedCacheError(StorageError):
    """A projection or snapshot that is missing, stale or unreadable."""

    def __str__(self) -> str:
        return (
            "the ledger's projections are stale or unreadable. "
            "Run `ime-ledger rebuild` with write access; it restores them from the log."
        )


class DamagedLogError(StorageError):
    """An event that is missing or cannot be read."""

    def __init__(self, sequence: int, fault: str) -> None:
        super().__init__(sequence, fault)
        self.sequence = sequence
        self.fault = fault

    def __str__(self) -> str:
        return (
            f"event {self.sequence} {self.fault}. If a newer ime-ledger wrote it, upgrade; "
            "otherwise run `ime-ledger verify` and restore from a backup."
        )


class Problem(NamedTuple):
    """One refused line of a batch. Lines count from 1."""

    line: int
    error: InputError


class BatchError(InputError):
    """A refused batch, with every problem found in it."""

    def __init__(self, problems: Sequence[Problem], unit: str = "line") -> None:
        super().__init__(problems, unit)
        self.problems = tuple(problems)
        self.unit = unit

    def __str__(self) -> str:
        return "\n".join(f"{self.unit} {line}: {error}" for line, error in self.problems)
