"""With `use_fees`, the fees that a file states stay, and the others follow the tariff."""

import pytest

from tests.commands.imports.test_trades import BUY, HEADER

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


def test_a_recorded_row_is_not_said_to_need_an_adjustment(market, take):
    lines = f"{HEADER},fee", f"{BUY},{BROKER + EXCHANGE}"
    take("trades", *lines, use_fees=True)
    [note] = take("trades", *lines, use_fees=True).notes
    assert "needed only if" in note
    assert "تنها اگر" in note.words("fa")
