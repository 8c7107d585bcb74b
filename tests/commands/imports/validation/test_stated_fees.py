"""With `use_fees`, the fees that a file states stay, and the others follow the tariff."""

import pytest

from tests.commands.imports.test_trades import BUY, HEADER, NUMBERED

BROKER, EXCHANGE = 7_800, 3_900  # The tariff's fees for BUY.


def charged(market):
    return 100_000_000 - market.books.account("0012").cash


def halve_the_brokers_fee(market):
    market.do("set_discount", "1402/01/20 00:00", account="0012", rate="50%")


@pytest.mark.parametrize("is_discount_first", [True, False])
@pytest.mark.parametrize(
    ("columns", "cells", "expected"),
    [
        ("fee", f"{BROKER + EXCHANGE}", BROKER + EXCHANGE),
        ("broker fee,exchange fee", f"{BROKER},{EXCHANGE}", BROKER + EXCHANGE),
        ("broker fee", f"{BROKER}", BROKER + EXCHANGE),
        ("exchange fee", f"{EXCHANGE}", BROKER // 2 + EXCHANGE),
        ("exchange fee", "100", BROKER // 2 + 100),
    ],
)
def test_a_discount_lowers_only_a_fee_that_the_file_does_not_state(
    market, take, is_discount_first, columns, cells, expected
):
    if is_discount_first:
        halve_the_brokers_fee(market)
    take("trades", f"{HEADER},{columns}", f"{BUY},{cells}", use_fees=True)
    if not is_discount_first:
        halve_the_brokers_fee(market)
    assert charged(market) == expected
    assert take("trades", f"{HEADER},{columns}", f"{BUY},{cells}", use_fees=True).applied == 0


@pytest.mark.parametrize("states_fees", [True, False])
def test_a_waiting_file_stays_one_proposal_and_says_if_that_lacks_its_fees(
    market, take, states_fees
):
    """Earlier releases held a row without its fees if they were the tariff's."""
    market.do("set_approvals", "1402/01/19 20:00", types=["trade"])
    lines = f"{HEADER},fee", f"{BUY},{BROKER + EXCHANGE}"
    first = take("trades", *lines, use_fees=states_fees)
    retry = take("trades", *lines, use_fees=True)
    assert retry.needs_approval
    assert (retry.proposal, retry.sequence) == (first.proposal, first.sequence)
    assert [it.code for it in retry.notes] == ([] if states_fees else ["evidence.fees_not_held"])


def with_fee(fee, *, is_numbered=False):
    return (
        (f"{NUMBERED},fee", f"{BUY},7001,{fee}")
        if is_numbered
        else (f"{HEADER},fee", f"{BUY},{fee}")
    )


def fee_notes(report):
    return [it for it in report.notes if it.code.startswith("evidence.fees")]


@pytest.mark.parametrize("use_fees", [True, False])
def test_a_recorded_row_with_the_same_fees_gets_no_note(market, take, use_fees):
    take("trades", *with_fee(9_000), use_fees=True)
    halve_the_brokers_fee(market)
    assert fee_notes(take("trades", *with_fee(9_000), use_fees=use_fees)) == []


@pytest.mark.parametrize("is_numbered", [True, False])
@pytest.mark.parametrize("use_fees", [True, False])
@pytest.mark.parametrize(
    ("was_stated", "recorded"), [(True, BROKER + EXCHANGE), (False, BROKER // 2 + EXCHANGE)]
)
def test_a_copy_that_corrects_only_a_fee_gives_both_amounts(
    market, take, is_numbered, use_fees, was_stated, recorded
):
    take("trades", *with_fee(BROKER + EXCHANGE, is_numbered=is_numbered), use_fees=was_stated)
    halve_the_brokers_fee(market)
    [note] = fee_notes(take("trades", *with_fee(9_000, is_numbered=is_numbered), use_fees=use_fees))
    assert f"row 2: 9,000 rial in the file, and {recorded:,} in the ledger" in note
    assert charged(market) == recorded


def test_a_recorded_row_whose_fees_follow_the_tariff_is_named_and_the_advice_works(market, take):
    lines = with_fee(BROKER + EXCHANGE, is_numbered=True)
    overlap = *lines, "1402/01/20,11:00,0340,GB29OR02,buy,1,19500000,7002,100"
    imports = [take("trades", *lines), take("trades", *overlap, use_fees=True)]
    assert "evidence.fees_kept" in [it.code for it in imports[1].notes]
    for each in imports:
        market.do("cancel", "1402/01/20 16:00", target=each.id, reason="To keep the file's fees")
    take("trades", *overlap, use_fees=True)
    halve_the_brokers_fee(market)
    assert charged(market) == BROKER + EXCHANGE


def test_a_fee_that_is_counted_for_a_buyer_and_for_a_seller_is_pointed_out(market, take):
    row = f"1402/01/20 11:00,0012,0340,GB29OR02,1,19500000,{2 * (BROKER + EXCHANGE)}"
    for _ in ("new", "recorded"):
        report = take("trades", "at,buyer,seller,symbol,quantity,price,fee", row)
        assert "evidence.fees_counted_twice" in [it.code for it in report.notes]
