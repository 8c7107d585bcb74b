"""Each command that the first release recorded, cancelled on a copy of its ledger."""

import shutil
from random import Random

import pytest

from commands import Ledger
from tests.commands.audit.support import FIXTURE, read_lines
from tests.model.mistakes.answers import answers, assert_same, assert_sound
from tests.model.mistakes.cancelling import cancel_with_dependents, without

COMMANDS = read_lines(FIXTURE / "commands.jsonl")
GONE = {it["target"] for it in COMMANDS if it["type"] == "cancel"}
UNCANCELLED = [it for it in COMMANDS if it["type"] != "cancel" and it["id"] not in GONE]
DELIVERY = UNCANCELLED[-1]
TIMES = ["1402/01/21", "1402/01/26 13:00", "1403/12/19"]


@pytest.mark.parametrize("target", [it["id"] for it in UNCANCELLED])
def test_the_books_are_as_if_it_was_never_recorded(tmp_path, target):
    copy = shutil.copy(FIXTURE / "ledger.db", tmp_path)
    with Ledger(copy) as books, Ledger(tmp_path / "right.db") as right:
        cancelled = cancel_with_dependents(books, sorted({target, DELIVERY["id"]}), Random(target))
        right.apply(without(UNCANCELLED, cancelled))
        assert_same(answers(books, TIMES), answers(right, TIMES))
        assert_sound(books)
