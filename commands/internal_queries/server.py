"""The ledger as the server opens it."""

from pathlib import Path

from commands.access.authentication import Authenticator
from commands.access.store import is_read_only
from commands.internal_queries.console import ConsoleLedger
from ledger.store.database import Location


class ServedLedger(ConsoleLedger):
    def __init__(self, database: Location, access_file: Path | None = None) -> None:
        super().__init__(database)
        self._connection.identified_by = "token"  # Every write here is in a token's name.
        self.authenticator = Authenticator(self._connection.database, access_file)

    def is_read_only(self) -> bool:
        return is_read_only(self._connection.database)

    def close(self) -> None:
        self.authenticator.close()
        super().close()
