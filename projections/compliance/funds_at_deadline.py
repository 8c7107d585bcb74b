"""What a holder had for a delivery by its payment deadline, and has not parted with since."""

from ledger.customer import Customer
from ledger.postings import BANK
from ledger.rules.delivery import Readiness, cash_to_pay
from ledger.rules.timeline import uncancelled_entries
from ledger.series import CERTIFICATES_MOVED
from ledger.symbols import product_of
from ledger.times import Instant
from projections.as_of.balances import holdings_of
from projections.as_of.entries import timed_entries
from projections.as_of.view import AsOfView


def ready_by(
    view: AsOfView,
    customer: Customer,
    symbol: str,
    price: int,
    readiness: Readiness,
    deadline: Instant | None,
) -> Readiness:
    """`readiness` is as of the reading's time. This leaves out what came after `deadline`."""
    if deadline is None or deadline >= view.at:
        return readiness
    if readiness.position < 0:
        product = product_of(symbol)
        moves = customer.facts.between(CERTIFICATES_MOVED, product, deadline, view.at)
        left = customer.certificates(product, deadline) + sum(min(0, it.value) for it in moves)
        return readiness._replace(has=min(readiness.has, left))
    then = holdings_of(view, [customer.account], deadline)[customer.account]
    had = cash_to_pay(then, view.market, symbol, price, deadline)
    return readiness._replace(has=min(had, readiness.has - _came_in(view, customer, deadline)))


def _came_in(view: AsOfView, customer: Customer, after: Instant) -> int:
    """What is withdrawn after a late deposit is taken to be that deposit."""
    standing = uncancelled_entries(timed_entries(view, customer.account, after, view.at))
    entries = [entry for _, its_own in standing for entry in its_own]
    withdrawn = sum(max(0, entry.postings.get(BANK, 0)) for entry in entries)
    return max(0, sum(entry.cash for entry in entries if entry.brings_money) - withdrawn)
