"""A whole import, cancelled. `imported/log.jsonl` is what the first release made of the files."""

from pathlib import Path
from random import Random

import pytest

from commands import Ledger
from tests.model.mistakes.answers import answers, assert_same, assert_sound
from tests.model.mistakes.cancelling import cancellation

FOLDER = Path(__file__).parent / "imported"
KINDS = {name: name for name in ("accounts", "cash")} | {"gold": "prices", "silver": "prices"}
KINDS |= {name: name for name in ("trades", "tape")}
DEPENDENTS = {
    "accounts": ["cash", "trades"],
    "gold": ["silver", "trades", "tape"],
    "silver": ["trades"],
}
TIMES = ["1403/09/03", "1403/09/04 15:00", "1403/09/06", "1403/09/10"]


def load(books, names):
    for name in names:
        books.import_file(KINDS[name], FOLDER / f"{name}.csv")


@pytest.fixture(params=["first release", "today"])
def imported(request, books):
    if request.param == "today":
        load(books, KINDS)
    else:
        books.restore(FOLDER / "log.jsonl")
        # That release gave added prices no margin. The manual on upgrading has this remedy.
        assert books.margin("SIL").initial is None
        lag = {"edition": "SIL", "margin_lag": 2}
        books.apply([{"type": "amend_terms", "id": "anew", "at": TIMES[0], **lag}])
    return books


@pytest.mark.parametrize("name", KINDS)
def test_the_books_are_as_if_the_file_never_came(imported, tmp_path, name):
    receipts = (it.command_id for it in imported.events(limit=200) if it.topic == "file.imported")
    ids, gone = dict(zip(KINDS, receipts, strict=True)), [name, *DEPENDENTS.get(name, ())]
    sequence, old = imported.sequence(), answers(imported, TIMES)
    imported.apply(cancellation(ids[it]) for it in Random(name).sample(gone, len(gone)))
    with Ledger(tmp_path / "right.db") as right:
        load(right, (it for it in KINDS if it not in gone))
        assert_same(answers(imported, TIMES), answers(right, TIMES))
    assert_same(answers(imported, TIMES, known_seq=sequence), old)
    assert_sound(imported)
