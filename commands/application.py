"""The ledger as an `eventsourcing` application, for that library's own tools to follow."""

from typing import Any, NoReturn, cast

from eventsourcing.application import Application
from eventsourcing.persistence import InfrastructureFactory, Mapper, ProgrammingError, StoredEvent
from eventsourcing.popo import POPOFactory
from eventsourcing.utils import Environment, EnvType

from commands import events
from commands.events import LedgerEvent
from ledger.store import codec
from ledger.store.database import Database
from ledger.store.recorder import READ_ONLY, EventRecord, LogRecorder
from ledger.times import datetime_of
from projections.audit.feed import postings_of

# Only this module's classes, since a user's program may subclass them too.
_CLASSES: dict[str, type[LedgerEvent]] = {
    each.TOPIC: each for each in vars(events).values() if hasattr(each, "TOPIC")
}


class LedgerApplication(Application[str]):
    """A ledger's log, read only. `IME_LEDGER_DB` in `env` names the database."""

    log_section_size = 1_000

    def __init__(self, env: EnvType | None = None) -> None:
        location = self.construct_env(self.name, env).get("IME_LEDGER_DB")
        self._database = Database.at(location or "ledger.db")
        super().__init__(env)

    def construct_factory(self, env: Environment) -> InfrastructureFactory[Any]:
        """The persistence settings in `env` are those of the follower's view, not the ledger's."""
        return POPOFactory({})

    def construct_mapper(self) -> Mapper[str]:
        return _PublicEventMapper(self.construct_transcoder())

    def construct_recorder(self) -> LogRecorder:
        return LogRecorder(self._database)

    def close(self) -> None:
        super().close()
        self._database.close()


class _PublicEventMapper(Mapper[str]):
    def to_stored_event(self, domain_event: object) -> NoReturn:
        raise ProgrammingError(READ_ONLY)

    def to_domain_event(self, stored_event: StoredEvent) -> LedgerEvent:
        record = cast("EventRecord", stored_event).record
        recorded = codec.decode(record)
        return _CLASSES[record.topic].model_construct(
            sequence=record.sequence,
            originator_id=record.stream,
            originator_version=record.version,
            topic=record.topic,
            at=datetime_of(record.effective_at),
            recorded_at=datetime_of(record.recorded_at),
            actor=record.actor,
            command_id=record.command_id,
            postings=postings_of(recorded),
            hash=record.hash.hex(),
            **dict(recorded.event),
        )
