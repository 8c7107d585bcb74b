"""`eventsourcing`'s own tools follow the ledger."""

import json
import sqlite3
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import islice
from pathlib import Path

import pytest
from eventsourcing.domain import Aggregate
from eventsourcing.persistence import ProgrammingError, StoredEvent
from eventsourcing.popo import POPOTrackingRecorder
from eventsourcing.projection import ApplicationSubscription, Projection, ProjectionRunner
from eventsourcing.utils import get_topic

from commands import ConflictError, InputError, Ledger, LedgerApplication, LedgerEvent, StorageError
from commands import events as public
from ledger.events import EVENT_TYPES
from ledger.store import recorder
from tests.commands.audit.support import tamper
from tests.support import ROOT
from tests.test_docs import blocks

AT = {"at": "1402/01/20 09:00", "account": "A1"}
OPENING = {"type": "open_account", "id": "open", "name": "A1", "kind": "individual", **AT}
PATIENCE = 60
SHARED = ("sequence", "topic", "at", "recorded_at", "actor", "command_id", "postings", "hash")
ENVELOPE = set(LedgerEvent.model_fields)
RELEASED_LOGS = sorted((ROOT / "tests" / "format").glob("*/log.jsonl"))


def deposit(amount):
    return {"type": "deposit", "id": f"d{amount}", "amount": amount, **AT}


def cancel(target):
    return {"type": "cancel", "id": f"no-{target}", "at": AT["at"], "target": target, "reason": "x"}


def subscription(db, **options):
    return ApplicationSubscription(LedgerApplication({"IME_LEDGER_DB": db}), **options)


def first(count, db, **options):
    with subscription(db, **options) as found:
        return [event for event, _ in islice(found, count)]


def totals(postings):
    found = Counter()
    for book, amount in postings:
        found[book] += amount
    return {book: amount for book, amount in found.items() if amount}


def balances(books, **when):
    return {book: it for book, it in books.trial_balance(**when).balances.items() if it}


class Collector(Projection):
    def __init__(self, view):
        super().__init__(view)
        self.events = []

    def process_event(self, event, tracking):
        self.events.append(event)
        self.view.insert_tracking(tracking)


def test_a_runner_follows_what_another_process_writes(books, db):
    books.apply([OPENING, deposit(5)])
    with ProjectionRunner(
        application_class=LedgerApplication,
        projection_class=Collector,
        view_class=POPOTrackingRecorder,
        env={"IME_LEDGER_DB": db},
    ) as runner:
        runner.wait(2, timeout=PATIENCE)
        subprocess.run(
            [
                sys.executable,
                "-c",
                "from commands.cli import main; main()",
                "apply",
                "-",
                "--db",
                db,
            ],
            input="\n".join(map(json.dumps, [deposit(70), cancel("d5")])).encode(),
            cwd=ROOT,
            check=True,
        )
        runner.wait(4, timeout=PATIENCE)
    assert [(type(it), it.postings) for it in runner.projection.events] == [
        (public.AccountOpenedEvent, ()),
        (public.CashDepositedEvent, (("customer:A1", 5), ("bank", -5))),
        (public.CashDepositedEvent, (("customer:A1", 70), ("bank", -70))),
        (public.CashCancelledEvent, (("customer:A1", -5), ("bank", 5))),
    ]


def test_a_subscription_resumes_and_filters_across_polls(books, db, monkeypatch):
    monkeypatch.setattr(recorder, "_EVENTS_PER_POLL", 2)
    books.apply([OPENING, *map(deposit, range(1, 8)), cancel("d2"), deposit(9), cancel("d6")])
    assert [it.amount for it in first(5, db, gt=3)] == [3, 4, 5, 6, 7]
    cancelled = first(2, db, topics=[get_topic(public.CashCancelledEvent)])
    assert [it.target for it in cancelled] == ["d2", "d6"]


def test_another_thread_stops_a_waiting_subscription(books, db):
    books.apply([OPENING])
    with ThreadPoolExecutor() as threads, subscription(db, gt=1) as waiting:
        rest = threads.submit(list, waiting)
        with pytest.raises(TimeoutError):
            rest.result(timeout=0.2)
        waiting.stop()
        assert rest.result(timeout=PATIENCE) == []


@pytest.mark.parametrize("log", RELEASED_LOGS, ids=lambda log: log.parent.name)
def test_the_postings_of_a_released_log_add_up_to_its_trial_balance(log, sqlite_db):
    with Ledger(sqlite_db) as books:
        events = first(books.restore(log), sqlite_db)
        for event, logged in zip(events, books.events(limit=len(events)), strict=True):
            assert [getattr(event, it) for it in SHARED] == [getattr(logged, it) for it in SHARED]
            own = event.model_dump_json(exclude=ENVELOPE, exclude_defaults=True)
            assert json.loads(own) == logged.data
            assert sum(amount for _, amount in event.postings) == 0
        for at in {event.at for event in events if event.postings}:
            postings = (each for event in events if event.at <= at for each in event.postings)
            assert totals(postings) == balances(books, at=at)


@pytest.mark.parametrize("topic", EVENT_TYPES)
def test_every_topic_has_a_public_class_named_after_it(topic):
    found = getattr(public, topic.title().replace(".", "").replace("_", "") + "Event")
    assert found.__bases__ == (LedgerEvent, EVENT_TYPES[topic])
    assert not LedgerEvent.model_fields.keys() & EVENT_TYPES[topic].model_fields.keys()


def test_it_only_reads(desk, sqlite_db):
    desk.books.apply([OPENING])
    with LedgerApplication({"IME_LEDGER_DB": sqlite_db}) as app:
        with pytest.raises(ProgrammingError, match="only reads"):
            app.save(Aggregate())
        with pytest.raises(ProgrammingError, match="only reads"):
            app.recorder.insert_events([StoredEvent("market", 1, "tape.marked", b"{}")])
    assert desk.books.sequence() == 1


def test_a_missing_ledger_is_refused_and_not_created(sqlite_db):
    with pytest.raises(StorageError) as raised:
        subscription(sqlite_db)
    assert raised.value.code == "store.no_ledger"
    assert not Path(sqlite_db).exists()


def test_a_position_past_the_end_is_refused(desk, sqlite_db):
    desk.books.apply([OPENING])
    with pytest.raises(InputError) as raised:
        subscription(sqlite_db, gt=2)
    assert raised.value.code == "feed.past_the_end"


def test_a_log_that_is_replaced_under_a_follower_stops_it(desk, sqlite_db):
    desk.books.apply([OPENING, deposit(1), deposit(2)])
    with subscription(sqlite_db, gt=2) as following:
        tamper(sqlite_db, "UPDATE events SET hash = zeroblob(32) WHERE sequence = 2")
        with pytest.raises(ConflictError) as raised:
            next(following)
    assert raised.value.code == "feed.log_changed"


def test_the_manuals_general_ledger_feed_resumes_after_a_restart(desk, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    feed, filtered = blocks("docs/integration/following.md", "python")
    for commands, cash in ([OPENING, deposit(5)], 5), ([], 5), ([deposit(70), cancel("d5")], 70):
        desk.books.apply(commands)
        exec(feed, {})
        with closing(sqlite3.connect("general-ledger.db")) as journal:
            postings = journal.execute("SELECT book, amount FROM journal").fetchall()
        assert totals(postings) == {"customer:A1": cash, "bank": -cash}
    assert len(postings) == 6
    exec(filtered, {})
