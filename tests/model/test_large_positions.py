"""Breaches and holders over short periods, against plain sums of fills that come in any order.

The ledger finds them from stored totals, which late fills and cancellations fall behind.
"""

from collections import Counter
from datetime import datetime, timedelta
from random import Random

import pytest

from commands.internal_queries.console import ConsoleLedger, Page

FIRST = datetime(2023, 4, 15, 12)  # noqa: DTZ001
DAYS = 90
ACCOUNTS = ("A", "B", "C")
SYMBOLS = ("GCAB02", "GCDY02", "GCES02")
CAPS = {**dict.fromkeys(SYMBOLS, 500), "GC": 1_000}  # an individual's, in the coin's terms


def noon(day):
    return FIRST + timedelta(day)


def set_up():
    at = noon(-1).isoformat()
    days = {"first_day": str(FIRST.date()), "last_day": str(noon(DAYS + 5).date())}
    yield from ({"type": "list_contract", "at": at, "symbol": it, **days} for it in SYMBOLS)
    for code in ACCOUNTS:
        yield {"type": "open_account", "at": at, "account": code, "name": "X", "kind": "individual"}


def arrivals(random):
    """Each fill's day, account, symbol and quantity. Most are tiny, and large ones are undone."""
    fills = []
    for _ in range(400):
        day, holder = random.randrange(DAYS), (random.choice(ACCOUNTS), random.choice(SYMBOLS))
        size = random.choice([-1, 1]) * (random.randint(380, 560) if random.random() < 0.12 else 1)
        fills.append((day, *holder, size))
        if abs(size) > 1:
            fills.append((min(DAYS, day + random.choice([1, 2, 4, 25])), *holder, -size))
    return sorted(fills, key=lambda fill: fill[0] + random.choice([0] * 8 + [2, 7, 30, 80]))


def trade(number, day, account, symbol, size):
    order = {"side": "buy" if size > 0 else "sell", "quantity": abs(size), "price": 3_000_000}
    place = {"at": noon(day).isoformat(), "account": account, "symbol": symbol}
    return {"type": "trade", "id": f"f{number}", "reference": f"r{number}", **place, **order}


def record(books, random):
    """Gives the position in the log and the fills that stood, after each batch."""
    books.apply({"id": f"s{number}", **it} for number, it in enumerate(set_up()))
    fills, uncancelled, stages = list(enumerate(arrivals(random))), {}, []
    for start in range(0, len(fills), 40):
        batch = fills[start : start + 40]
        uncancelled |= batch
        commands = [trade(number, *fill) for number, fill in batch]
        for number in random.sample(sorted(uncancelled), 3):
            del uncancelled[number]
            undoing = {"target": f"f{number}", "at": noon(DAYS + 1).isoformat(), "reason": "wrong"}
            commands.append({"type": "cancel", "id": f"x{number}", **undoing})
        stages.append((books.apply(commands).sequence, list(uncancelled.values())))
    return stages


def sizes(fills, day):
    held = Counter()
    for its_day, account, symbol, size in fills:
        held[account, symbol] += size * (its_day <= day)
    found = Counter({holder: abs(size) for holder, size in held.items()})
    for (account, _), size in held.items():
        found[account, "GC"] += abs(size)
    return found


def episodes(by_day):
    """As [account, symbol, first day, day of its end, peak]."""
    found, current = [], {}
    for day, held in enumerate(by_day):
        for holder, size in held.items():
            if size > CAPS[holder[1]]:
                if holder not in current:
                    found.append(current.setdefault(holder, [*holder, day, None, 0]))
                current[holder][4] = max(current[holder][4], size)
            elif holder in current:
                current.pop(holder)[3] = day
    return found


def day_number(time):
    return time and (time.replace(tzinfo=None) - FIRST).days


def check(books, by_day, since, known_seq):
    day = len(by_day) - 1
    when = {"at": str(noon(day).date()), "known_seq": known_seq}
    expected = [it for it in episodes(by_day) if it[3] is None or it[3] >= since]
    listed = [
        [it.account, it.symbol, day_number(it.began_at), day_number(it.ended_at), it.peak]
        for it in books.breaches(since=str(noon(since).date()), **when)
    ]
    assert sorted(listed) == sorted(expected)
    near = books.near_a_cap(80, **when)
    assert {(it.account, it.symbol) for it in near} == {
        holder for holder, size in by_day[-1].items() if size >= CAPS[holder[1]] * 0.8
    }
    assert {(it.account, it.symbol, day_number(it.since)) for it in near if it.since} == {
        tuple(it[:3]) for it in expected if it[3] is None
    }
    symbol = SYMBOLS[day % len(SYMBOLS)]
    board = books.delivery_board(symbol, None, Page(0, 100), **when)
    assert {lot.account for lot in board} == {it for it in ACCOUNTS if by_day[-1][it, symbol]}
    return len(expected)


@pytest.mark.parametrize("seed", range(2))
def test_breaches_and_holders_agree_with_plain_sums(db, seed):
    random, breaches = Random(seed), 0
    with ConsoleLedger(db) as books:
        stages = record(books, random)
        for known_seq, fills in [stages[-1], *random.sample(stages, 3)]:
            by_day = [sizes(fills, day) for day in range(DAYS + 1)]
            for day in random.sample(range(DAYS + 1), 20):
                since = max(0, day - random.choice([0, 0, 3, 30]))
                breaches += check(books, by_day[: day + 1], since, known_seq)
    assert breaches > 20


@pytest.mark.parametrize("first_day", [5, 40])
def test_a_breach_made_only_of_late_fills_shows_behind_the_totals(db, first_day):
    quiet = [(day, "A", SYMBOLS[0], (-1) ** day) for day in range(DAYS) for _ in range(2)]
    late = [(first_day, "A", SYMBOLS[2], 501), (first_day + 20, "A", SYMBOLS[2], -501)]
    with ConsoleLedger(db) as books:
        books.apply({"id": f"s{number}", **it} for number, it in enumerate(set_up()))
        known = books.apply(trade(n, *fill) for n, fill in enumerate(quiet + late)).sequence
        by_day = [sizes(quiet + late, day) for day in range(DAYS + 1)]
        for day in range(first_day, first_day + 3):
            assert check(books, by_day[: day + 1], day, known) == 1
