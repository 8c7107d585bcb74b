import pytest

from tests.support import EXAMPLES, cli_json, example


@pytest.mark.parametrize("name", ["settlement", "corrections", "delivery"])
def test_an_example_gives_its_expected_balances(db, name):
    applied = cli_json("apply", EXAMPLES / f"{name}.jsonl", "--db", db)
    assert applied["applied"] == len(example(name))
    for expected in example(f"{name}.expected"):
        found = cli_json("--db", db, "account", expected["account"], "--at", expected.pop("at"))
        assert {field: found[field] for field in expected} == expected


def test_asked_as_known_before_the_corrections_the_ledger_gives_its_old_answers(books):
    before = books.apply(example("settlement")).sequence
    books.apply(example("corrections"))
    for expected in example("settlement.expected"):
        found = books.account(expected["account"], at=expected.pop("at"), known_seq=before)
        assert {field: getattr(found, field) for field in expected} == expected
