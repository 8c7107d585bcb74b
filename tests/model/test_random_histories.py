"""The ledger against the naive model. Set IME_LEDGER_HISTORIES to try more histories."""

import os
from collections import Counter
from datetime import UTC, datetime, timedelta
from random import Random

import pytest
import sqlalchemy
from freezegun import freeze_time

from commands import BatchError, Ledger
from tests.model.histories import as_written, history
from tests.model.histories.draw import DAYS, NOW, TIMES
from tests.model.naive import accounts, calls
from tests.model.naive.log import Log
from tests.model.naive.terms import RECIPIENTS

USUAL_SEEDS = [*range(8), 9, 17, 26, 35, 41, 44]  # the later ones reach the rarer situations
SEEDS = range(int(os.environ.get("IME_LEDGER_HISTORIES", "0"))) or USUAL_SEEDS
FIRST_RECORDED = datetime(2025, 1, 2, tzinfo=UTC)


def batches(arrivals, random):
    """Accepted commands in runs of any length, and each refused command alone."""
    batch, chance_to_end = [], random.choice([0.02, 0.1, 0.5])
    for command in arrivals:
        is_accepted = not command["is_refused"]
        if is_accepted:
            batch.append(command)
        if batch and (not is_accepted or random.random() < chance_to_end):
            yield batch, True
            batch = []
        if not is_accepted:
            yield [command], False
    yield batch, True


def record_history(db, arrivals, random):
    """Gives (log, sequence, recorded time) as they stood after each batch."""
    known, stages = [], []
    books = Ledger(db)
    with freeze_time(FIRST_RECORDED) as clock:
        for batch, is_accepted in batches(arrivals, random):
            if random.random() < 0.15:
                books.close()
                books = Ledger(db)
            clock.tick(timedelta(minutes=1))
            if is_accepted:
                known += batch
                sequence = books.apply(map(as_written, batch)).sequence
                stages.append((Log(known), sequence, datetime.now(UTC).isoformat()))
            else:
                with pytest.raises(BatchError):
                    books.apply(map(as_written, batch))
        books.close()
    return stages


def on_the_clock(value):
    return value.replace(tzinfo=None) if isinstance(value, datetime) else value


def assert_calls_agree(books, log, at, when):
    issued = sorted(books.margin_calls(**when), key=lambda call: (call.account, call.issued_at))
    found = [call for call in issued if call.state != "withdrawn"]
    assert [(it.account, on_the_clock(it.issued_at)) for it in issued if it not in found] == [
        (account, issued_at)
        for account in log.accounts()
        for issued_at in calls.withdrawn_calls(log, account, at)
    ]
    expected = [
        {"account": account, **call}
        for account in log.accounts()
        for call in calls.calls(log, account, at)
    ]
    fields = ("account", "issued_at", "due_at", "met_at", "state", "shortfall")
    shown = [{name: on_the_clock(getattr(call, name)) for name in fields} for call in found]
    assert shown == expected, when
    assert not any(call.close for call in found if not call.shortfall)
    assert_parts_agree(books, when)


def assert_parts_agree(books, when):
    """The unmet calls and each page are found without the whole list, and must be parts of it."""
    whole = books.margin_calls(**when)
    assert whole == sorted(whole, key=lambda call: (call.due_at, call.account))
    unmet = [call for call in whole if call.state in ("open", "overdue")]
    assert books.margin_calls(unmet=True, **when) == unmet
    for offset in range(len(whole)):
        assert books.margin_calls(offset=offset, limit=1, **when) == whole[offset:][:1]
    assert books.margin_calls(unmet=True, offset=1, limit=2, **when) == unmet[1:3]


def assert_agreement(books, log, at, **known):
    when = {"at": at.isoformat(), **known}
    states = {state.account: state for state in books.accounts(**when)}
    assert list(states) == log.accounts()
    for account, state in states.items():
        expected = accounts.state(log, account, at) | accounts.profile(log, account, at)
        assert {name: getattr(state, name) for name in expected} == expected, (account, when)
        assert books.account(account, **when) == state
    balances = books.trial_balance(**when).balances
    assert sum(balances.values()) == 0
    assert Counter({name: balances[f"fees:{name}"] for name in RECIPIENTS}) == accounts.fees(
        log, at
    )
    assert_calls_agree(books, log, at, when)


def every_row(db):
    engine = sqlalchemy.create_engine(db if "://" in db else f"sqlite:///{db}")
    schema = sqlalchemy.MetaData()
    schema.reflect(engine)
    with engine.connect() as connection:
        rows = {
            name: sorted(map(tuple, connection.execute(table.select())), key=repr)
            for name, table in schema.tables.items()
            if name != "market_stamps"  # A rebuild must give these new random values.
        }
    engine.dispose()
    return rows


def check_history(db, seed):
    random = Random(seed)
    stages = record_history(db, history(random), random)
    moments = [datetime.combine(day, time) for day in DAYS for time in TIMES]
    with Ledger(db) as books:
        latest = stages[-1][0]
        for at in [*random.sample(moments, 15), NOW]:
            assert_agreement(books, latest, at)
        for log, sequence, recorded_at in random.choices(stages, k=10):
            assert_agreement(books, log, random.choice(moments), known_seq=sequence)
            assert_agreement(books, log, random.choice(moments), known_at=recorded_at)
        for account in latest.accounts():
            cash, _ = accounts.cash_and_equity(latest, account, NOW)
            assert sum(line.amount or 0 for line in books.history(account)) == cash
        live = every_row(db)
        books.rebuild()
    assert every_row(db) == live


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_history_agrees_with_the_naive_model(sqlite_db, seed):
    check_history(sqlite_db, seed)


@pytest.mark.parametrize("seed", [1_000_001, 1_000_002])
def test_a_random_history_agrees_with_the_naive_model_on_postgresql(new_postgres, seed):
    check_history(new_postgres(), seed)
