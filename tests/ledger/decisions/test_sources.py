"""A fact stands while any import or command that gave it stands."""

from itertools import permutations

import pytest

from ledger.events.sources import FactsRetained
from tests.ledger.decisions.in_memory import of_type

AT = "07/01 09:00"
FILE = {"kind": "cash", "name": "bank.csv", "sha256": "0" * 64, "rows": 1}


def take(books, name, amounts, repeats=()):
    books.do("record_import", AT, id=f"import:{name}", **FILE)
    if repeats:
        targets = [f"import:{it}" for it in repeats]
        books.do("confirm_facts", AT, id=f"import:{name}:repeats", targets=targets)
    for amount in amounts:
        books.do("deposit", AT, id=f"import:{amount}", account="A", amount=amount)


def cancel(books, target):
    return books.do("cancel", AT, target=target, reason="a mistake")


def deposited(books):
    return books.cash("A") - 100_000_000


@pytest.mark.parametrize("order", list(permutations(["import:noon", "import:evening", "typed"])))
def test_after_each_cancellation_the_books_hold_what_the_other_sources_gave(books, order):
    take(books, "noon", [1, 10, 100])
    take(books, "evening", [1_000], repeats=[1, 10])
    books.do("confirm_facts", AT, id="typed", targets=["import:1", "import:1000"])
    gave = {"import:noon": {1, 10, 100}, "import:evening": {1, 10, 1_000}, "typed": {1, 1_000}}
    for source in order:
        cancel(books, source)
        del gave[source]
        assert deposited(books) == sum(set().union(*gave.values()))


@pytest.mark.parametrize("order", list(permutations(["import:noon", "import:1"])))
def test_a_fact_that_is_cancelled_by_its_own_id_goes_once(books, order):
    take(books, "noon", [1])
    take(books, "evening", [10], repeats=[1])
    for target in order:
        cancel(books, target)
    assert deposited(books) == 10
    cancel(books, "import:evening")
    assert deposited(books) == 0


def test_a_typed_fact_outlasts_the_file_that_repeated_it(books):
    books.do("deposit", AT, id="import:7", account="A", amount=7)
    take(books, "evening", [10], repeats=[7])
    cancel(books, "import:evening")
    assert deposited(books) == 7


def test_the_log_names_the_facts_that_stay(books):
    take(books, "noon", [1, 10])
    take(books, "evening", [], repeats=[10])
    [retained] = of_type(cancel(books, "import:noon"), FactsRetained)
    assert [name for name, _ in retained.events] == ["import:10"]


def test_only_a_fact_that_stands_can_be_confirmed(books):
    take(books, "noon", [1])
    cancel(books, "import:noon")
    refusals = [books.refusal("confirm_facts", AT, targets=[it]) for it in ("import:1", "none")]
    assert [it.code for it in refusals] == ["sources.cancelled_meanwhile", "cancel.unknown_target"]
