import random
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from commands import BatchError, Ledger
from tests.benchmarks import workload
from tests.safety.processes import FORK, together, verified

WRITERS = 8
AT = "1402/01/20 09:00"
OPENING = {
    "type": "open_account",
    "id": "open",
    "at": AT,
    "account": "A",
    "name": "A",
    "kind": "legal",
}


def cash(kind, identifier, amount):
    return {"type": kind, "id": identifier, "at": AT, "account": "A", "amount": amount}


def spend(books, writer):
    """Try ten withdrawals of 100, and give how many were paid."""
    paid = 0
    for number in range(10):
        try:
            paid += books.apply([cash("withdraw", f"{writer}-{number}", 100)]).applied
        except BatchError as refusal:
            if "rial free" not in str(refusal):
                raise
    return paid


def test_eight_writers_create_one_ledger_and_apply_each_id_once(db):
    def write(writer):
        with Ledger(db) as books:
            batches = (
                [OPENING, cash("deposit", f"shared-{n}", 1), cash("deposit", f"{writer}-{n}", 100)]
                for n in range(10)
            )
            return sum(books.apply(each).applied for each in batches)

    applied = together(*(partial(write, writer) for writer in range(WRITERS)))

    assert sum(applied) == verified(db) == 1 + 10 + WRITERS * 10
    with Ledger(db) as books:
        assert books.account("A").cash == 10 + WRITERS * 10 * 100


def test_eight_writers_cannot_spend_the_same_cash(db):
    def write(writer):
        with Ledger(db) as books:
            return spend(books, writer)

    with Ledger(db) as books:
        books.apply([OPENING, cash("deposit", "funds", 3_050)])

    assert sum(together(*(partial(write, writer) for writer in range(WRITERS)))) == 30
    assert verified(db) == 32


def test_threads_that_share_a_ledger_cannot_either(books):
    books.apply([OPENING, cash("deposit", "funds", 3_050)])
    with ThreadPoolExecutor(WRITERS) as threads:
        assert sum(threads.map(partial(spend, books), range(WRITERS))) == 30
    assert books.account("A").cash == 50


def test_a_reader_never_sees_half_a_close_or_half_a_rebuild(db):
    """All accounts hold the same, so all have the same cash unless a close is half visible."""
    accounts, days, rounds_read = 200, workload.trading_days(12), FORK.Semaphore(0)
    fill = workload.fill(random.Random(1), "", f"{days[0]} 11:00", "")
    with Ledger(db) as books:
        books.apply(workload.set_up(accounts, days))
        books.apply(
            fill | {"id": f"f{n}", "account": workload.account_code(n)} for n in range(accounts)
        )
    done = FORK.Event()

    def write():
        with Ledger(db) as books:
            for day in days:
                rounds_read.acquire()
                books.apply([workload.close(random.Random(day), day)])
                books.rebuild()
        done.set()

    def read():
        seen = set()
        with Ledger(db) as books:
            while not done.is_set():
                states = books.accounts()
                assert (len(states), len({state.cash for state in states})) == (accounts, 1)
                seen.add(states[0].cash)
                rounds_read.release()
        return len(seen)

    assert together(write, read)[1] > 1
