"""A cancellation that others depend on can take them with it."""

import pytest

from tests.commands.web.broker import CUSTOMER, FAR, NEAR, STRANGER, command, deposit
from tests.commands.web.console.pages import record, send

ALL = {"with_dependents": "unseen"}


@pytest.fixture
def operator(console):
    return console["operator"]


def preview_of_all(browser, target):
    refused = record(browser, "cancel", target=target, reason="never ours")
    assert refused.status_code == 400
    assert 'id="with-dependents"' in refused.text
    return send(browser, refused, None, ALL)


def cancelled(books):
    targets = [it.subject for it in books.remedies() if it.kind == "cancellation"]
    return sum(not it.startswith("lock-") for it in targets)  # The story cancels its own locks.


def test_a_listing_goes_with_its_fills_and_with_what_depends_on_those(operator, served):
    preview = preview_of_all(operator, FAR)
    dependents = preview.text.split('id="dependents"')[1].split("</section>")[0]
    assert all(it in dependents for it in ("Trade", "Day closed", "Delivery settled"))
    assert cancelled(served) == 0
    for _ in range(2):
        assert 'class="done"' in send(operator, preview).text
    # The listing, its two fills, the two closes that priced it, and the delivery on the last.
    assert cancelled(served) == 6
    assert [it.symbol for it in served.contracts(at="1402/01/22")] == [NEAR]
    fee_of_the_other_fill = 20_000_000 * 6 // 10_000
    assert served.account(CUSTOMER).cash == 5_000_000 + 500 - fee_of_the_other_fill


def test_what_was_recorded_after_the_preview_is_shown_before_it_is_cancelled(operator, served):
    opening = {"account": "NEW", "name": "New", "kind": "legal"}
    served.apply([command("open_account", "new", **opening), deposit("first", account="NEW")])
    preview = preview_of_all(operator, "new")
    served.apply([deposit("second", account="NEW")])
    again = send(operator, preview)
    assert 'id="stale"' in again.text
    assert cancelled(served) == 0
    send(operator, again).raise_for_status()
    assert cancelled(served) == 3


def test_the_whole_batch_waits_as_one_proposal(operator, served):
    served.apply([command("set_approvals", "on", types=["cancel"])])
    before = served.account(STRANGER).cash
    preview = preview_of_all(operator, FAR)
    first, second = (send(operator, preview) for _ in range(2))
    assert first.url == second.url
    [proposal] = [it for it in served.proposals() if it.proposed_by == "the-operator"]
    assert (proposal.counts, served.account(STRANGER).cash) == ({"cancel": 6}, before)


@pytest.mark.parametrize(
    ("target", "figures"),
    [
        (f"far-{STRANGER}", ["فروش", FAR, ">2,001<", "20,000,000"]),
        (f"cash-{STRANGER}", ["7,000,000"]),
        ("close-1402/01/21", [NEAR, "20,000,000"]),
        (f"open-{STRANGER}", ["حقوقی"]),
    ],
)
def test_what_is_to_be_cancelled_is_said_in_words(operator, target, figures):
    page = operator.get("/record/cancel?lang=fa")
    page = send(operator, page, None, ALL, target=target, reason="wrong")
    in_words = page.text.split("آنچه بر آن اثر می‌کند")[1].split("<details")[0]
    assert [it for it in figures if it not in in_words] == []
