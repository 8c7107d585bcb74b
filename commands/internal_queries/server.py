"""The ledger as the server opens it."""

from pathlib import Path

from commands.access.authentication import Authenticator
from commands.internal_queries.console import ConsoleLedger
from ledger.store.database import Location


class ServedLedger(ConsoleLedger):
    def __init__(self, database: Location, outbox: Path | None = None) -> None:
        super().__init__(database)
        self.authenticator = Authenticator(self._connection.database, outbox)

    def close(self) -> None:
        self.authenticator.close()
        super().close()
