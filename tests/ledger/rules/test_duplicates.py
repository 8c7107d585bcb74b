from itertools import combinations, product

import pytest

from ledger.rules.duplicates import MovementDetails, compare
from ledger.times import HOUR, MINUTE, SECOND, parse_time

AT = parse_time("1402/01/20 10:30:07")
DAY = 24 * HOUR
CASH = MovementDetails("deposit", "A", "", "", 0, 500, AT, "")
FILL = MovementDetails("trade", "A", "GB29OR02", "buy", 1, 19_500_000, AT, "")
TAPE = MovementDetails("market_trade", "", "GB29OR02", "", 1, 19_500_000, AT, "")
FILE = {"is_imported": True}


def ref(reference, **more):
    return {"reference": reference, **more}


@pytest.mark.parametrize(
    ("base", "one", "other", "likeness"),
    [
        (CASH, {}, {}, None),
        (CASH, FILE, {}, "identical"),
        (CASH, FILE, {"at": AT + 5 * HOUR}, "similar"),
        (CASH, FILE, {"at": AT + DAY}, None),
        (CASH, FILE, {"type": "withdraw"}, None),
        (CASH, FILE, FILE | {"at": AT + HOUR}, None),
        (CASH, FILE, FILE | {"at": AT + HOUR, "is_untimed": True}, "similar"),
        (CASH, FILE, FILE | ref("8", at=AT + HOUR), "similar"),
        (CASH, FILE | ref("8"), ref("8", at=AT + HOUR), "same"),
        (CASH, FILE | ref("8"), FILE | ref("8", at=AT - 7 * SECOND), "same"),
        (CASH, ref("8"), ref("8", at=AT - 7 * SECOND), "reference_reused"),
        (CASH, ref("8"), ref("8", rials=600), "reference_reused"),
        (CASH, ref("8"), ref("8", account="B"), None),
        (CASH, FILE | ref("8"), ref("8", account="B"), "reference_moved"),
        (CASH, FILE | ref("8"), ref("9", at=AT + HOUR), None),
        (CASH, FILE | ref("8"), ref("R-9", at=AT + HOUR), "similar"),
        (CASH, ref("555012"), ref("555012", at=AT + 7 * DAY), "redated"),
        (CASH, ref("555012"), ref("555012", at=AT + 8 * DAY), None),
        (CASH, ref("55501"), ref("55501", at=AT + DAY), None),
        (FILL, FILE, {"at": AT + 5 * MINUTE}, "similar"),
        (FILL, FILE, {"at": AT + 5 * MINUTE + SECOND}, None),
        (FILL, FILE | ref("7001"), ref("7101"), None),
        (FILL, FILE | ref("7001"), ref("7102"), "similar"),
        (FILL, ref("7001"), ref("7001", account="B"), "reference_moved"),
        (FILL, ref("7001"), ref("7001", account="B", side="sell"), None),
        (TAPE, FILE, {"at": AT + SECOND}, "similar"),
        (TAPE, FILE, {"at": AT + 2 * SECOND}, None),
        (TAPE, FILE, FILE | ref("1"), None),
    ],
)
def test_how_alike_two_movements_are(base, one, other, likeness):
    assert compare(base._replace(**one), base._replace(**other)) == likeness


@pytest.mark.parametrize("base", [CASH, FILL, TAPE])
def test_the_order_of_the_two_does_not_matter(base):
    choices = {
        "account": {base.account, base.account and "B"},
        "rials": [500, 600],
        "at": [AT, AT - 7 * SECOND, AT + 3 * MINUTE, AT + HOUR, AT + DAY],
        "reference": ["", "555012", "555013", "R-1"],
    }
    movements = [
        base._replace(**dict(zip(choices, values, strict=True)), **source)
        for values in product(*choices.values())
        for source in ({}, FILE, FILE | {"is_untimed": True})
    ]
    for one, other in combinations(movements, 2):
        assert compare(one, other) == compare(other, one), (one, other)
