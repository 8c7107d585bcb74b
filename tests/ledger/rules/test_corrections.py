import sqlite3
from contextlib import closing
from datetime import datetime, timedelta

from freezegun import freeze_time

from tests.ledger.rules.shorthand import (
    GB,
    LAST_DAY,
    carry,
    gain,
)

DAYS = ["1403/09/03", "1403/09/04", "1403/09/05"]


def close_at(desk, *prices):
    for day, price in zip(DAYS, prices, strict=True):
        desk.close(day, **({GB: price} if price else {}))


def gains(desk, **known):
    return [gain(desk, day, **known) for day in DAYS]


def correct(desk, day, price):
    return desk.do("correct_price", "1403/11/01 09:00", day=day, symbol=GB, price=price, reason="x")


def test_a_late_fill_is_settled_at_each_close_that_it_missed(desk):
    close_at(desk, 102, 105, 101)
    before = desk.books.sequence()
    carry(desk, "1403/09/03 11:00", GB, 2, 100)
    assert (gains(desk), gains(desk, known_seq=before)) == ([4, 10, 2], [0, 0, 0])


def test_a_close_without_a_price_leaves_a_late_fill_to_the_next(desk):
    close_at(desk, None, None, 105)
    carry(desk, "1403/09/03 11:00", GB, 1, 100)
    assert gains(desk) == [0, 0, 5]
    correct(desk, DAYS[1], 103)
    assert gains(desk) == [0, 3, 5]


def test_a_cancellation_takes_effect_at_its_targets_time_and_returns_the_fee(desk):
    fill = desk.trade("1403/09/03 11:00", "A", GB, 1, 10_000)
    close_at(desk, 10_100, 10_200, 10_300)
    before = desk.books.sequence()
    desk.do("cancel", "1403/09/20 09:00", target=fill, reason="not ours")
    assert (gains(desk), gains(desk, known_seq=before)) == ([0, 0, 0], [94, 194, 294])
    assert desk.books.account("A", at="1403/09/03 11:00").positions == {}
    assert "already" in desk.refusal("cancel", "1403/09/20 09:00", target=fill, reason="again")


def test_a_corrected_price_moves_its_close_and_the_next_takes_it_back(desk):
    carry(desk, "1403/09/03 11:00", GB, 1, 100)
    close_at(desk, 102, 105, 101)
    before = desk.books.sequence()
    correct(desk, DAYS[1], 104)
    assert (gains(desk), gains(desk, known_seq=before)) == ([2, 4, 1], [2, 5, 1])


def test_the_time_asked_about_and_the_time_of_knowing_are_apart(desk):
    recorded = datetime.now().astimezone() + timedelta(days=1)
    with freeze_time(recorded):
        desk.do("deposit", "1403/09/03 11:00", account="A", amount=7)
        known = [recorded - timedelta(microseconds=1), recorded]
        assert [gain(desk, "1403/09/03", known_at=at) for at in known] == [0, 7]


def test_the_margin_follows_a_corrected_price_and_an_issued_call_stays(desk):
    desk.open("B", "1403/09/03 08:00", cash=2_000_000)
    carry(desk, "1403/09/03 11:00", GB, 1, 20_000_000, account="B")
    desk.close("1403/09/03", **{GB: 19_000_000})
    correct(desk, "1403/09/03", 20_000_000)
    assert desk.books.margin("GB").initial == 2_200_000
    assert [call.account for call in desk.books.margin_calls()] == ["B"]


def test_a_delivered_symbol_can_no_longer_change(desk):
    fill = carry(desk, f"{LAST_DAY} 11:00", GB, 1, 100)
    desk.close(LAST_DAY, **{GB: 100})
    delivery = desk.do("settle_delivery", f"{LAST_DAY} 20:00", symbol=GB, spot=100)
    at, order = f"{LAST_DAY} 12:00", {"symbol": GB, "price": 99}
    assert f"depend on it: {delivery}." in desk.refusal("cancel", at, target=fill, reason="x")
    for refusal in [
        desk.refusal("correct_price", at, day=LAST_DAY, reason="x", **order),
        desk.refusal("trade", at, account="A", side="buy", quantity=1, **order),
    ]:
        assert "Cancel the delivery" in refusal


def test_stored_topics_name_no_python_class_so_renaming_one_orphans_nothing(desk, sqlite_db):
    desk.trade("1403/09/03 11:00", "A", GB, 1, 100)
    with closing(sqlite3.connect(sqlite_db)) as database:
        topics = [topic for (topic,) in database.execute("SELECT topic FROM events")]
    assert topics
    assert [topic for topic in topics if ":" in topic or topic.startswith("ledger.")] == []


def test_a_corrected_price_is_held_against_the_band_and_ends_the_finding_on_the_old_one(desk):
    desk.close("1403/09/03", **{GB: 19_500_000})
    desk.close("1403/09/04", **{GB: 1_960_000})
    correction = {"day": "1403/09/04", "symbol": GB, "price": 196_000_000, "reason": "a zero"}
    desk.do("correct_price", "1403/09/05 09:00", **correction)
    moves = [(it.figure, it.is_cancelled) for it in desk.books.findings(code="price_move")]
    assert moves == [(1_960_000, True), (196_000_000, False)]
