"""kill -9 at seeded moments. IME_LEDGER_KILLS sets how many, at least, on each database.

After each kill the ledger must be that of a copy that was never killed, at the last acknowledged
step or the next, and a retry must bring it to the next.
"""

import os
import random
import time
from itertools import count

import pytest

from commands import Ledger
from tests.safety.processes import FORK, verified
from tests.safety.steps import ACCOUNTS, DAYS, PHASES, prepare
from tests.support import connection_of

KILLS_PER_LEDGER = 3
_KILLS = int(os.environ.get("IME_LEDGER_KILLS", "1"))
LEDGERS_PER_PHASE = -(-_KILLS // (len(PHASES) * KILLS_PER_LEDGER))


def work_until_killed(location, step, first, reports):
    with Ledger(location) as books:
        for number in count(first):
            reports.send(("began", number))
            step(books, number)
            reports.send(("done", number))


def kill_a_writer(location, step, first, rng):
    """Gives the writer's last report. One step is timed, and the kill lands in the next two."""
    receiver, sender = FORK.Pipe(duplex=False)
    writer = FORK.Process(target=work_until_killed, args=(location, step, first, sender))
    writer.start()
    sender.close()
    moments = [(receiver.recv(), time.perf_counter()) for _ in range(5)]
    time.sleep(rng.uniform(0, 2) * (moments[3][1] - moments[2][1]))
    writer.kill()
    writer.join()
    assert writer.exitcode == -9
    last = moments[-1][0]
    with receiver, pytest.raises(EOFError):  # noqa: PT012
        while True:
            last = receiver.recv()
    return last


def state_of(books):
    with connection_of(books).database.writing():
        pass  # the server may still be finishing the dead writer's commit
    accounts = books.accounts(at=DAYS[-1])
    assert len(accounts) == ACCOUNTS
    return books.sequence(), accounts, [each.state for each in books.proposals()]


@pytest.mark.parametrize("seed", range(LEDGERS_PER_PHASE))
@pytest.mark.parametrize("phase", PHASES)
def test_a_killed_writer_loses_nothing_and_leaves_nothing_half_done(db, tmp_path, phase, seed):
    rng, step, copy_db = random.Random(f"{phase}{seed}"), PHASES[phase], tmp_path / "twin.db"
    first = inside = 0
    for location in (db, copy_db):
        with Ledger(location) as books:
            prepare(books, phase)
    while inside < KILLS_PER_LEDGER:  # a kill between two steps is checked, but not counted
        report, number = kill_a_writer(db, step, first, rng)
        inside += report == "began"
        with Ledger(db) as books, Ledger(copy_db) as copy:
            for earlier in range(first, number):
                step(copy, earlier)
            before = state_of(copy)
            step(copy, number)
            after = state_of(copy)
            assert before != after or phase == "rebuild"
            assert state_of(books) in ([after] if report == "done" else [before, after])
            assert verified(db) == books.sequence()
            step(books, number)
            assert state_of(books) == after
        first = number + 1
