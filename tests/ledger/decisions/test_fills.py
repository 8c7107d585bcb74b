from ledger.events.fills import FeesRestated, SettlementRestated
from tests.ledger.decisions.in_memory import GB, PRICE, of_type, rules


def test_a_fill_that_breaks_rules_is_recorded_and_flagged(books):
    books.close("07/01", PRICE)
    [fill] = books.trade("07/02 18:00", "A", 60, 21_000_001)
    assert rules(fill) == ["order_size", "tick", "above_band", "after_hours", "margin"]


def test_a_fill_outside_the_listed_days_is_refused(books):
    fill = {"account": "A", "symbol": GB, "side": "buy", "quantity": 1, "price": PRICE}
    assert books.refusal("trade", "07/11 11:00", **fill).code == "contract.not_trading"


def test_stated_fees_win_over_the_tariff(books):
    [fill] = books.trade("07/01 11:00", "A", 1, fees={"broker": 5_000})
    assert (fill.broker_fee, fill.exchange_fee, rules(fill)) == (5_000, 4_000, ["fee_mismatch"])


def test_a_late_fill_is_settled_at_each_close_that_it_missed(books):
    books.close("07/01", PRICE + 100_000)
    books.close("07/02", PRICE - 50_000)
    restated = of_type(books.trade("07/01 11:00", "A", 2), SettlementRestated)
    assert [it.line.amount for it in restated] == [200_000, -300_000]


def test_a_backdated_discount_refunds_only_the_brokers_fee(books):
    books.trade("07/02 11:00", "A", 10)
    [refund] = of_type(books.do("set_discount", "07/01", account="A", rate="25%"), FeesRestated)
    assert (refund.broker_fee, refund.exchange_fee) == (-20_000, 0)


def test_a_transfer_moves_held_contracts_and_a_late_sale_of_them_is_flagged(books):
    books.trade("07/01 11:00", "A", 3)
    transfer = {"account": "A", "to": "B", "symbol": GB, "price": PRICE}
    refusal = books.refusal("transfer_position", "07/01 14:00", quantity=4, **transfer)
    assert refusal.code == "account.transfer_too_large"
    sides = books.do("transfer_position", "07/01 14:00", quantity=3, **transfer)
    assert [(it.side, it.quantity, it.broker_fee) for it in sides] == [("out", -3, 0), ("in", 3, 0)]
    assert rules(books.trade("07/01 12:00", "A", -1)[0]) == ["transfer_uncovered"]
