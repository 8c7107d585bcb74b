"""What the ledger raises. An error is data; its words give the cause and any remedy."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from ledger.wording import Language, entry_of, say


class LedgerError(Exception):
    """Anything that a user can correct.

    Nothing was written, unless the code is `store.commit_unconfirmed`: that batch is either there
    whole or not at all, and sending it again is safe.

    `code` is stable, `field` names the argument or the command's field at fault, and `figures`
    are the values in the message. A code that the catalogue lacks is itself the message.
    """

    code: str
    field: str | None
    figures: dict[str, Any]

    def __init__(self, *args: object, field: str | None = None, **figures: Any) -> None:
        super().__init__(*args)
        self.code = args[0] if args and isinstance(args[0], str) else ""
        self.field = field
        self.figures = figures

    def __str__(self) -> str:
        return self.words()

    def words(self, language: Language = "en") -> str:
        if entry_of(self.code) is None:
            return super().__str__()
        return say(self.code, language, field=self.field, **self.figures)


class InputError(LedgerError, ValueError):
    """A value that cannot be read, or a fact that cannot be true."""


class NotFoundError(InputError):
    """An account, symbol, product or command that the ledger does not know."""


class ConflictError(InputError):
    """A command id that is already recorded with other content."""


class LimitError(InputError):
    """A figure or a size past one of the ledger's limits. It ends a batch at once."""


class StorageError(LedgerError):
    """The database is missing, is not a ledger, or cannot be read or written."""


class DamagedCacheError(StorageError):
    """A projection or snapshot that is missing, stale or unreadable."""

    def __init__(self, code: str = "log.damaged_cache") -> None:
        super().__init__(code)


class DamagedLogError(StorageError):
    """An event that is missing or cannot be read."""

    def __init__(self, sequence: int, fault: str) -> None:
        super().__init__("log.damaged", sequence=sequence, fault=fault)
        self.args = (sequence, fault)
        self.sequence = sequence
        self.fault = fault


class Problem(NamedTuple):
    """One refused line of a batch. Lines count from 1."""

    line: int
    error: InputError


class BatchError(InputError):
    """A refused batch, with every problem found in it."""

    def __init__(self, problems: Sequence[Problem], unit: str = "line") -> None:
        super().__init__("batch.refused")
        self.args = (problems, unit)
        self.problems = tuple(problems)
        self.unit = unit

    def words(self, language: Language = "en") -> str:
        unit = say("batch.line", language) if self.unit == "line" else self.unit
        return "\n".join(f"{unit} {line}: {error.words(language)}" for line, error in self.problems)
