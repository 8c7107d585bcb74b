"""More facts that hold from one time, and more that an event could keep from a cancelled fact."""

from datetime import date

from commands import Ledger
from ledger.products import built_in_source
from tests.ledger.remedies.shorthand import MON, PRICE, SAT, SUN, TUE, cancel, uncancelled
from tests.ledger.rules.shorthand import GB, LAST_DAY, carry, gain, tape
from tests.model.mistakes.answers import assert_sound
from tests.model.mistakes.story import terms_like
from tests.support import cli

WHY = {"reason": "as told"}


def correct(desk, at, price, **fields):
    fields = {"day": SAT, "symbol": GB, "price": price} | fields
    return desk.do("correct_price", at, **fields, **WHY)


def relist(desk, at, last_day=LAST_DAY, **fields):
    return desk.do("list_contract", at, symbol=GB, first_day=SAT, last_day=last_day, **fields)


def contract(desk, at):
    return next(it for it in desk.books.contracts(at=at) if it.symbol == GB)


def test_an_overridden_correction_counts_once_the_later_one_is_cancelled(desk):
    carry(desk, f"{SAT} 11:00", GB, 1, PRICE)
    desk.close(SAT, **{GB: PRICE})
    later = correct(desk, f"{MON} 09:00", PRICE + 200_000, open_interest=20)
    correct(desk, f"{SUN} 09:00", PRICE + 100_000, open_interest=10)
    assert (gain(desk), desk.books.price(GB).open_interest) == (200_000, 20)
    cancel(desk, later)
    assert (gain(desk), desk.books.price(GB).open_interest) == (100_000, 10)


def test_an_overridden_correction_leaves_the_findings_of_the_price_in_force(desk):
    tape(desk, f"{SAT} 11:00", GB, (5, PRICE))
    desk.close(SAT)
    correct(desk, f"{MON} 09:00", PRICE + 200_000)
    correct(desk, f"{SUN} 09:00", PRICE + 100_000)
    found = [it.figure for it in uncancelled(desk.books) if it.rule == "price_mismatch"]
    assert found == [PRICE + 200_000]


def test_terms_that_arrive_after_a_later_amendment_do_not_undo_it(desk):
    hours = dict.fromkeys(("weekday", "thursday", "last_day"), ("12:00", "18:00"))
    desk.do("amend_terms", f"{SUN} 09:00", edition="GB", hours=hours)
    desk.do("set_terms", f"{SUN} 08:00", terms=terms_like("GB"))
    assert "market_closed" in desk.books.check("A", GB, "buy", 1, PRICE, at=f"{SUN} 11:00").reasons


def test_overridden_terms_are_accepted_behind_a_fill(desk):
    desk.do("set_terms", f"{SUN} 09:00", terms=terms_like("GB", tick=1_000))
    carry(desk, f"{SUN} 11:00", GB, 1, PRICE)
    desk.do("set_terms", f"{SUN} 08:00", terms=terms_like("GB", tick=2_000))
    assert desk.books.terms("GB").terms.tick == 1_000


def test_a_terms_file_replaces_terms_that_were_set_later_than_its_day(desk, sqlite_db, tmp_path):
    desk.do("set_terms", f"{MON} 09:00", terms=terms_like("GB", tick=1_000), **{"from": SUN})
    (file := tmp_path / "gb.toml").write_text(built_in_source("GB"))
    assert cli("set-terms", file, "--from", SUN, "--db", sqlite_db).exit_code == 0
    assert desk.books.terms("GB").terms.tick == 5_000


def test_a_relisting_takes_the_edition_of_an_earlier_one_that_arrives_late(desk):
    relist(desk, f"{MON} 09:00")
    relist(desk, f"{SUN} 09:00", edition="GB-1401")
    assert contract(desk, TUE).edition == "GB-1401"


def test_a_relisting_does_not_keep_the_time_of_a_cancelled_one(desk):
    wrong = relist(desk, f"{SUN} 14:00", "1403/11/01")
    relist(desk, SUN, "1403/11/02")
    cancel(desk, wrong)
    assert contract(desk, f"{SUN} 12:00").last_day == date(2025, 1, 21)


def test_a_status_does_not_keep_the_time_of_a_cancelled_one(desk):
    wrong = desk.do("set_account_status", f"{SUN} 14:00", account="A", status="active", **WHY)
    desk.do("set_account_status", SUN, account="A", status="frozen", **WHY)
    before, noon = desk.books.sequence(), f"{SUN} 12:00"
    cancel(desk, wrong)
    assert desk.books.account("A", at=noon).account_status == "frozen"
    assert desk.books.account("A", at=noon, known_seq=before).account_status == "active"


def test_a_closure_does_not_wait_for_a_cancelled_movement(desk):
    desk.open("B", f"{SAT} 09:00")
    cancel(desk, desk.do("deposit", f"{SUN} 14:00", account="B", amount=5))
    desk.do("set_account_status", SUN, account="B", status="closed", **WHY)
    assert desk.books.account("B", at=f"{SUN} 12:00").account_status == "closed"


def test_a_late_close_keeps_its_own_price_when_the_final_price_is_cancelled(desk):
    relist(desk, f"{SAT} 09:00", SUN)
    carry(desk, f"{SUN} 11:00", GB, 1, PRICE)
    desk.close(MON)
    final_price = correct(desk, f"{TUE} 09:00", PRICE + 100_000, day=SUN)
    desk.close(SUN, **{GB: PRICE + 100_000})
    cancel(desk, final_price)
    assert gain(desk) == 100_000


def test_a_close_computes_the_price_that_cancelled_terms_kept_from_it(desk):
    wrong = desk.do("set_terms", SAT, terms=terms_like("GB", settlement_volume=None))
    tape(desk, f"{SAT} 11:00", GB, (5, PRICE))
    desk.close(SAT)
    cancel(desk, wrong)
    assert desk.books.price(GB).settlement == PRICE


def test_a_close_computes_the_price_that_a_cancelled_listing_kept_from_it(desk):
    tape(desk, f"{MON} 11:00", GB, (5, PRICE))
    wrong = relist(desk, f"{SAT} 09:00", SUN)
    desk.close(MON)
    cancel(desk, wrong)
    assert desk.books.price(GB).settlement == PRICE


def test_a_cancelled_listing_takes_incomplete_built_in_terms_with_it(desk):
    wrong = desk.list("ETCDY03", SAT, MON)
    tariff = {"broker": {"per_contract": 7}}
    desk.do("set_terms", MON, terms=terms_like("ETC", trade_fee=tariff))
    cancel(desk, wrong)
    desk.list("ETCDY03", SAT, MON)
    desk.trade(f"{SAT} 11:00", "A", "ETCDY03", 1, 9_000)
    assert gain(desk) == -7


def test_a_cancellation_that_waits_for_another_leaves_a_log_that_verifies(desk):
    """The close depends on the later terms, which alone compute a price and set its margin."""
    desk.list("ETCDY03", SAT, MON)
    desk.do("market_trade", f"{SUN} 11:00", symbol="ETCDY03", quantity=5, price=9_000)
    desk.close(SAT, ETCDY03=9_000)
    known = {part: terms_like("SIL")[part] for part in ("settlement_volume", "margin")}
    first = desk.do("set_terms", SAT, terms=terms_like("ETC", **known))
    close = desk.close(SUN)
    second = desk.do("set_terms", SAT, terms=terms_like("ETC", **known))
    cancel(desk, first)
    cancel(desk, second, close)
    assert desk.books.verify().events == desk.books.sequence()


def test_a_delivery_rests_on_the_terms_of_its_symbols_earlier_edition(desk):
    terms = desk.do("set_terms", SAT, terms=terms_like("GB", trade_fee={}))
    desk.trade(f"{SAT} 11:00", "A", GB, 1, PRICE)
    relist(desk, SUN, MON, edition="GB-1401")
    desk.close(MON, **{GB: PRICE})
    delivery = desk.do("settle_delivery", f"{TUE} 10:00", symbol=GB, spot=PRICE)
    assert delivery in desk.refusal("cancel", f"{TUE} 11:00", target=terms, **WHY)


def closed_after(desk, *times):
    """B pays in and takes out at each time, and is then closed by the date alone."""
    desk.open("B", f"{SAT} 09:00")
    pairs = [
        [
            desk.do("deposit", f"{SUN} {hour}:00", account="B", amount=5),
            desk.do("withdraw", f"{SUN} {hour}:30", account="B", amount=5),
        ]
        for hour in times
    ]
    return pairs, desk.do("set_account_status", SUN, account="B", status="closed", **WHY)


def statuses(desk, *times, **known):
    return [desk.books.account("B", at=f"{SUN} {it}", **known).account_status for it in times]


def test_a_closure_moves_back_when_the_movement_that_it_followed_is_cancelled(desk):
    (morning, afternoon), closure = closed_after(desk, 10, 14)
    before = desk.books.sequence()
    cancel(desk, *afternoon)
    assert statuses(desk, "10:29", "10:30") == ["active", "closed"]
    assert statuses(desk, "14:29", "14:30", known_seq=before) == ["active", "closed"]
    cancel(desk, *morning)
    assert statuses(desk, "00:00") == ["closed"]
    cancel(desk, closure)
    assert statuses(desk, "00:00", "15:00") == ["active", "active"]
    assert_sound(desk.books)


def test_a_closure_that_moves_back_stays_before_a_later_reopening(desk):
    [movements], _ = closed_after(desk, 14)
    desk.do("set_account_status", SUN, account="B", status="active", **WHY)
    cancel(desk, *movements)
    assert statuses(desk, "00:00", "15:00") == ["active", "active"]


def test_a_close_computes_the_price_that_a_late_extension_gives_it(desk):
    tape(desk, f"{MON} 11:00", GB, (5, PRICE))
    relist(desk, f"{SAT} 09:00", SUN)
    desk.close(MON)
    relist(desk, f"{SUN} 09:00")
    assert desk.books.price(GB).settlement == PRICE


def test_a_close_computes_the_price_that_late_terms_give_it(desk):
    desk.list("ETCDY03", SAT, MON)
    desk.do("market_trade", f"{SUN} 11:00", symbol="ETCDY03", quantity=5, price=9_000)
    desk.close(SUN)
    desk.do("set_terms", SAT, terms=terms_like("ETC", settlement_volume="30%"))
    assert desk.books.price("ETCDY03").settlement == 9_000


def test_a_snapshot_after_a_moved_closure_is_the_same_for_every_writer(desk, sqlite_db):
    [movements], _ = closed_after(desk, 14)
    desk.do("set_discount", MON, account="B", rate="10%")
    cancel(desk, *movements)
    with Ledger(sqlite_db) as other:
        discount = {"type": "set_discount", "id": "other", "at": TUE, "account": "B", "rate": "0%"}
        other.apply([discount])
    assert_sound(desk.books)
