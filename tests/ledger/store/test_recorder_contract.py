"""The tests that `eventsourcing` ships for recorders, on both databases."""

from contextlib import closing
from uuid import uuid4

import pytest
from eventsourcing.persistence import IntegrityError, StoredEvent
from eventsourcing.tests import persistence

from ledger.errors import StorageError
from ledger.store import log
from ledger.store.database import Database
from ledger.store.recorder import LogRecorder


class BareEvents(LogRecorder):
    """The contract writes events with no envelope, and wants plain `StoredEvent`s back."""

    def insert_events(self, stored_events, **kwargs):
        envelope = (1, 0, 0, "", "", None)
        rows = [
            (event.originator_id, event.originator_version, event.topic, *envelope, event.state)
            for event in stored_events
        ]
        try:
            with self.database.writing() as session:
                last = log.append(session, rows)
        except StorageError as error:
            if error.code == "store.clash":
                raise IntegrityError from None
            raise
        return list(range(last.sequence - len(stored_events) + 1, last.sequence + 1))

    def select_events(self, *args, **kwargs):
        return [
            StoredEvent(it.originator_id, it.originator_version, it.topic, it.state)
            for it in super().select_events(*args, **kwargs)
        ]


class Contract:
    @pytest.fixture(autouse=True)
    def _database(self, request):
        is_sqlite = self.KIND == "sqlite"
        location = request.getfixturevalue("sqlite_db" if is_sqlite else "new_postgres")
        with closing(Database.at(location if is_sqlite else location())) as self.database:
            with self.database.writing():
                pass
            yield

    def new_originator_id(self):
        return str(uuid4())

    def create_recorder(self):
        return BareEvents(self.database)


class StreamsOnly(BareEvents):
    """The narrower contract wants no positions back."""

    def insert_events(self, stored_events, **kwargs):
        super().insert_events(stored_events, **kwargs)


class TestLogOnSQLite(Contract, persistence.ApplicationRecorderTestCase):
    KIND = "sqlite"

    def test_insert_subscribe(self):
        self.optional_test_insert_subscribe()


class TestLogOnPostgreSQL(TestLogOnSQLite):
    KIND = "postgres"


class TestStreamsOnSQLite(Contract, persistence.AggregateRecorderTestCase):
    KIND = "sqlite"

    def create_recorder(self):
        return StreamsOnly(self.database)


class TestStreamsOnPostgreSQL(TestStreamsOnSQLite):
    KIND = "postgres"
