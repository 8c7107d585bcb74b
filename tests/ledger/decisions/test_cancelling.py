from tests.ledger.decisions.in_memory import GB, PRICE

AFTER_FEES = 100_000_000 - 12_000


def cancel(books, target):
    return books.do("cancel", "07/09 09:00", target=target, reason="a mistake")


def refusal_to_cancel(books, target):
    return books.refusal("cancel", "07/09 09:00", target=target, reason="a mistake")


def test_a_cancelled_fill_gives_back_its_fees_and_settlements_at_their_own_times(books):
    books.trade("07/01 11:00", "A", 1)
    fill = books.last_id
    books.close("07/01", PRICE + 100_000)
    books.close("07/02", PRICE + 300_000)
    books.do("set_discount", "07/01", account="A", rate="50%")
    cancel(books, fill)
    assert {books.cash("A", at) for at in ("07/01 12:00", "07/01", "07/02")} == {100_000_000}


def test_the_next_close_pays_what_a_cancelled_close_had_paid(books):
    books.trade("07/01 11:00", "A", 1)
    books.close("07/01", PRICE + 100_000)
    close = books.last_id
    books.close("07/02", PRICE + 300_000)
    cancel(books, close)
    assert [books.cash("A", day) - AFTER_FEES for day in ("07/01", "07/02")] == [0, 300_000]


def test_cancelling_a_correction_brings_back_the_price_before_it(books):
    books.trade("07/01 11:00", "A", 1)
    books.close("07/01", PRICE + 100_000)
    books.do("correct_price", "07/02 09:00", day="1403/07/01", symbol=GB, price=PRICE, reason="?")
    cancel(books, books.last_id)
    assert books.cash("A") == AFTER_FEES + 100_000


def test_a_cancellation_is_refused_while_facts_depend_on_its_target_and_names_them(books):
    books.do("open_account", "07/01 08:00", account="C", name="C", kind="legal")
    opening = books.last_id
    books.do("deposit", "07/02 08:00", account="C", amount=5)
    deposit = books.last_id
    assert refusal_to_cancel(books, opening).figures["resting"] == [deposit]


def test_a_command_is_cancelled_once_and_a_cancellation_never(books):
    books.do("deposit", "07/02 08:00", account="A", amount=5)
    deposit = books.last_id
    cancel(books, deposit)
    cancellation = books.last_id
    assert refusal_to_cancel(books, deposit).code == "cancel.repeated"
    assert refusal_to_cancel(books, cancellation).code == "cancel.of_a_cancellation"
    assert refusal_to_cancel(books, "nothing").code == "cancel.unknown_target"
