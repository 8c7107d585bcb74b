"""The ledger against the naive model. Set IME_LEDGER_HISTORIES to try more histories."""

import os
from datetime import UTC, datetime, timedelta
from random import Random

import pytest
import sqlalchemy
from freezegun import freeze_time

from commands import BatchError, Ledger
from tests.model.histories import ACCOUNTS, DAYS, NOW, TIMES, History, as_written
from tests.model.naive import Model

SEEDS = range(int(os.environ.get("IME_LEDGER_HISTORIES", "6")))
FIRST_RECORDED = datetime(2025, 1, 2, tzinfo=UTC)


def batches(history, random):
    """Accepted commands in runs of any length, and each refused command alone."""
    batch, chance_to_end = [], random.choice([0.02, 0.1, 0.5])
    for command, is_accepted in history.arrivals(length=random.choice([80, 250, 400])):
        if is_accepted:
            batch.append(command)
        if batch and (not is_accepted or random.random() < chance_to_end):
            yield batch, True
            batch = []
        if not is_accepted:
            yield [command], False
    yield batch, True


def record_history(db, random):
    """Gives (model, sequence, recorded time) as they stood after each batch."""
    known, stages = [], []
    books = Ledger(db)
    with freeze_time(FIRST_RECORDED) as clock:
        for batch, is_accepted in batches(History(random), random):
            if random.random() < 0.15:
                books.close()
                books = Ledger(db)
            clock.tick(timedelta(minutes=1))
            if is_accepted:
                known += batch
                sequence = books.apply(map(as_written, batch)).sequence
                stages.append((Model(known), sequence, datetime.now(UTC).isoformat()))
            else:
                with pytest.raises(BatchError):
                    books.apply(map(as_written, batch))
        books.close()
    return stages


def assert_agreement(books, model, at, **known):
    when = {"at": at.isoformat(), **known}
    states = {state.account: state for state in books.accounts(**when)}
    assert list(states) == model.accounts()
    for account, state in states.items():
        expected = model.account(account, at)
        assert {name: getattr(state, name) for name in expected} == expected, (account, when)
        assert books.account(account, **when) == state
    balances = books.trial_balance(**when).balances
    assert sum(balances.values()) == 0
    assert sum(sum_ for book, sum_ in balances.items() if book.startswith("fees:")) == model.fees(
        at
    )


def every_row(db):
    engine = sqlalchemy.create_engine(db if "://" in db else f"sqlite:///{db}")
    schema = sqlalchemy.MetaData()
    schema.reflect(engine)
    with engine.connect() as connection:
        rows = {
            name: sorted(map(tuple, connection.execute(table.select())), key=repr)
            for name, table in schema.tables.items()
        }
    engine.dispose()
    return rows


def check_history(db, seed):
    random = Random(seed)
    stages = record_history(db, random)
    moments = [datetime.combine(day, time) for day in DAYS for time in TIMES]
    with Ledger(db) as books:
        latest = stages[-1][0]
        for at in [*random.sample(moments, 15), NOW]:
            assert_agreement(books, latest, at)
        for model, sequence, recorded_at in random.choices(stages, k=10):
            assert_agreement(books, model, random.choice(moments), known_seq=sequence)
            assert_agreement(books, model, random.choice(moments), known_at=recorded_at)
        for account in set(ACCOUNTS) & set(latest.accounts()):
            cash, _ = latest.cash_and_equity(account, NOW)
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
