"""A refusal names what depends on its target, and cancelling those with it is accepted."""

from itertools import permutations

import pytest

from commands import BatchError
from tests.ledger.remedies.shorthand import MON, PRICE, SAT, SUN, TUE, cancel, transfer
from tests.ledger.rules.shorthand import CASH, GB, LATER_GB, carry
from tests.model.mistakes.answers import assert_sound
from tests.model.mistakes.cancelling import cancellation
from tests.model.mistakes.story import terms_like

ENDING, WHY = "GB05AZ03", {"reason": "as told"}


def opening(desk):
    target = desk.do("open_account", SAT, account="B", name="B", kind="legal")
    return target, desk.do("deposit", f"{SAT} 09:00", account="B", amount=5)


def earlier_opening(desk):
    target = desk.do("amend_account", SUN, account="A", opened_at="1403/09/01", **WHY)
    return target, desk.do("deposit", "1403/09/02 09:00", account="A", amount=5)


def listing(desk):
    target = desk.list(ENDING, SAT, MON)
    fill = carry(desk, f"{SAT} 11:00", ENDING, 1, PRICE)
    return target, fill, desk.close(SAT, **{ENDING: PRICE})


def extension(desk):
    desk.list(ENDING, SAT, SUN)
    return desk.list(ENDING, SAT, MON), carry(desk, f"{MON} 11:00", ENDING, 1, PRICE)


def only_terms(desk):
    target = desk.do("set_terms", SAT, terms=terms_like("SIL", product="CU"))
    margin = desk.do("set_margin", f"{SAT} 09:00", product="CU", initial=5)
    return target, desk.list("CUDY03", SAT, MON), margin


def completed_terms(desk):
    desk.list("ETCDY03", SAT, MON)
    target = desk.do("set_terms", SAT, terms=terms_like("ETC", trade_fee={}))
    return target, desk.trade(f"{SAT} 11:00", "A", "ETCDY03", 1, 9_000)


def close_with_an_added_price(desk):
    target = desk.close(SAT, **{GB: PRICE})
    return target, desk.do(
        "correct_price", f"{SUN} 09:00", day=SAT, symbol=LATER_GB, price=9, **WHY
    )


def tape(desk):
    return desk.do("market_trade", f"{SAT} 11:00", symbol=GB, quantity=1, price=9), desk.close(SAT)


def transferred_fill(desk):
    return carry(desk, f"{SAT} 11:00", GB, 2, PRICE), transfer(desk, f"{SAT} 12:00", GB, 1, None)


def fill_recorded_after_its_transfer(desk):
    first, moved = transferred_fill(desk)
    second = carry(desk, f"{SAT} 11:30", GB, 1, PRICE)
    cancel(desk, first)
    return second, moved


def listing_recorded_after_its_fill(desk):
    first, fill = desk.list(ENDING, SAT, MON), carry(desk, f"{SAT} 11:00", ENDING, 1, PRICE)
    second = desk.list(ENDING, SAT, TUE)
    cancel(desk, first)
    return second, fill


def delivered(desk):
    desk.list(ENDING, SAT, MON)
    made = {"untouched close": desk.close(SAT, **{GB: PRICE})}
    desk.do("market_trade", f"{SAT} 11:00", symbol=ENDING, quantity=1, price=PRICE)
    made["fill"] = carry(desk, f"{MON} 11:00", ENDING, -1, PRICE)
    at = f"{MON} 12:00"
    made["count"] = desk.do("set_certificates", at, account="A", product="GB", quantity=10)
    desk.do("delivery_notice", at, account="A", symbol=ENDING, quantity=1)
    made["close"] = desk.close(MON, **{ENDING: PRICE})
    return made, desk.do("settle_delivery", f"{MON} 20:00", symbol=ENDING, spot=PRICE)


def assert_advice_works(desk, target, *dependents):
    with pytest.raises(BatchError) as refusal:
        cancel(desk, target)
    [(_, error)] = refusal.value.problems
    assert sorted(error.figures["resting"]) == sorted(dependents)
    assert all(name in str(error) for name in dependents)
    for order in permutations((target, *dependents)):
        assert desk.books.apply(map(cancellation, order), dry_run=True).applied == len(order)
    cancel(desk, target, *dependents)
    assert_sound(desk.books)


@pytest.mark.parametrize(
    "story",
    [
        opening,
        earlier_opening,
        listing,
        extension,
        only_terms,
        completed_terms,
        close_with_an_added_price,
        tape,
        transferred_fill,
        fill_recorded_after_its_transfer,
        listing_recorded_after_its_fill,
    ],
)
def test_what_depends_on_a_fact_is_named_and_can_go_with_it(desk, story):
    assert_advice_works(desk, *story(desk))
    state = desk.books.account("A")
    assert (state.cash, state.equity) == (CASH, CASH)


@pytest.mark.parametrize("target", ["fill", "count", "close", "untouched close"])
def test_a_delivery_rests_on_its_fills_certificates_and_prices(desk, target):
    """The close that did not price the symbol got a price from a late trade on the tape."""
    made, delivery = delivered(desk)
    assert_advice_works(desk, made[target], delivery)
    assert desk.books.account("A").cash == CASH


def test_a_cancellation_is_not_repeated_or_itself_cancelled(desk):
    cancel(desk, fill := carry(desk, f"{SAT} 11:00", GB, 1, PRICE))
    at = f"{SUN} 09:00"
    assert "already cancelled" in desk.refusal("cancel", at, target=fill, **WHY)
    assert "Record the fact again" in desk.refusal("cancel", at, target=f"cancel-{fill}", **WHY)
    assert "no command has the id" in desk.refusal("cancel", at, target="nothing", **WHY)


def test_an_account_whose_opening_was_cancelled_can_be_opened_on_a_later_day(desk):
    early = desk.do("open_account", "1403/08/01", account="B", name="B", kind="legal")
    cancel(desk, early, desk.do("deposit", "1403/08/01 09:00", account="B", amount=5))
    desk.open("B", f"{MON} 08:00", cash=7)
    assert (desk.books.account("B").cash, desk.books.account("B").kind) == (7, "individual")
    assert_sound(desk.books)


def test_a_receipt_written_by_hand_takes_no_other_command_with_it(desk):
    at, file = f"{SAT} 09:00", {"kind": "cash", "name": "x", "sha256": "0" * 64, "rows": 1}
    receipt = {"type": "record_import", "id": "receipt", "at": at, **file}
    desk.books.apply(
        [receipt, {"type": "deposit", "id": "d", "at": at, "account": "A", "amount": 5}]
    )
    cancel(desk, "receipt")
    assert desk.books.account("A").cash == CASH + 5
