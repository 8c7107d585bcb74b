import subprocess
import sys

from tests.support import EXAMPLES

SCRIPT = """
import json, sys
from freezegun import freeze_time
from commands import Ledger

with freeze_time("2025-06-01"), Ledger(sys.argv[1]) as books, open(sys.argv[2]) as file:
    books.apply(map(json.loads, file))
    print(books.history("BUYER")[0].recorded_at.date(), books.account("BUYER").cash)
print(books.rebuild() == books.sequence())
"""


def test_a_users_test_may_freeze_the_clock_before_the_first_write(sqlite_db):
    command = [sys.executable, "-c", SCRIPT, sqlite_db, EXAMPLES / "delivery.jsonl"]
    assert subprocess.check_output(command, text=True).split() == ["2025-06-01", "4680000", "True"]
