from types import SimpleNamespace

import pytest

from ledger.commands import Trade
from ledger.decisions.duplicates import can_skip, duplicate_flags, unresolved_duplicate
from ledger.rules.duplicates import MovementDetails
from ledger.rules.flags import Flag
from tests.ledger.decisions.in_memory import GB, PRICE

FILL = MovementDetails("trade", "A", GB, "buy", 1, PRICE, 1_000, "77")
ROW = FILL._replace(is_imported=True, at=2_000)
CASH = MovementDetails("deposit", "A", "", "", 0, 5_000, 3_000, "77")


def match(likeness, details):
    return likeness, SimpleNamespace(details=details)


@pytest.mark.parametrize(
    ("fees", "same", "is_skipped"),
    [
        (None, FILL, True),
        ({"broker": 8}, FILL, True),
        ({"broker": 9}, FILL, False),
        ({"broker": 9}, ROW, True),
    ],
)
def test_a_repeat_is_skipped_unless_it_states_other_fees_than_a_command(fees, same, is_skipped):
    order = {"account": "A", "symbol": GB, "side": "buy", "quantity": 1, "price": PRICE}
    command = Trade(id="t", at="1403/07/01 12:00", fees=fees, **order)
    assert can_skip(command, FILL, same, (8, 4, 0)) is is_skipped


def test_a_shared_reference_is_flagged_before_a_resemblance():
    matches = [match("similar", ROW), match("reference_reused", FILL)]
    assert duplicate_flags(FILL, matches) == (Flag("reference_repeated", GB, bound=1_000),)
    assert duplicate_flags(FILL, []) == ()


def test_cash_under_another_account_has_a_flag_of_its_own():
    [flag] = duplicate_flags(CASH, [match("reference_moved", CASH._replace(account="B"))])
    assert flag.rule == "payment_moved"


@pytest.mark.parametrize(("likeness", "needs_an_answer"), [("similar", True), ("same", False)])
def test_a_held_command_needs_an_answer_only_if_no_reference_decides(likeness, needs_an_answer):
    found = unresolved_duplicate(FILL, [match(likeness, ROW)], is_checked_row=False)
    assert (found is not None) is needs_an_answer
