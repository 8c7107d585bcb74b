"""What each account gained in each symbol: realised over a period, and still open at its end."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from ledger.holdings import CANCELLATION, Entry, Holdings, RecordedEntry
from ledger.rules.lots import Lot, Lots
from ledger.times import BEGINNING, HOUR, Instant
from projections.as_of.balances import holdings_of
from projections.as_of.customers import account_codes, customer_of
from projections.as_of.entries import entries_between
from projections.as_of.event_lookups import uncancelled_events
from projections.as_of.paging import batched
from projections.as_of.view import AsOfView

_FIRST_WINDOW = 7 * 24 * HOUR
_ACCOUNTS_AT_A_TIME = 500


@dataclass(frozen=True)
class Gain:
    """`average_price` is that of the open contracts, and `fees` is what the period's facts cost."""

    account: str
    symbol: str
    position: int
    average_price: int | None
    realised: int
    open: int
    fees: int


def gains(view: AsOfView, account: str | None, symbol: str | None, since: Instant) -> list[Gain]:
    """A row for each symbol held or traded in the period."""
    if symbol is not None:
        view.market.listing(symbol)
    codes = account_codes(view) if account is None else [customer_of(view, account).account]
    found: list[Gain] = []
    for some in batched(codes, _ACCOUNTS_AT_A_TIME):
        lots = _lots_at(view, some, since - 1)
        posted = entries_between(view, some, since - 1, view.at)
        for code, holdings in sorted(holdings_of(view, some, view.at).items()):
            found += _gains_of(view, code, holdings, lots[code], posted[code])
    return [gain for gain in found if symbol in (None, gain.symbol)]


def _gains_of(
    view: AsOfView,
    account: str,
    holdings: Holdings,
    lots: defaultdict[str, Lots],
    posted: list[RecordedEntry],
) -> Iterator[Gain]:
    realised, fees = Counter[str](), Counter[str]()
    for entry in _moves(view, posted):
        realised[entry.symbol] += lots[entry.symbol].fill(entry.quantity, entry.price)
    for *_, entry in posted:
        fees[entry.symbol] += entry.fees
    conditions = view.market.at(view.at)
    for symbol, left in sorted(lots.items()):
        contract, position = conditions[symbol], left.position
        mark = contract.closing_price(holdings.positions[symbol], view.at) if position else 0
        gained = (contract.size * realised[symbol], contract.size * left.gain_at(mark))
        yield Gain(account, symbol, position, left.average_price, *gained, fees[symbol])


def _lots_at(
    view: AsOfView, accounts: list[str], at: Instant
) -> defaultdict[str, defaultdict[str, Lots]]:
    """The open lots are the latest fills on the position's side, so this searches backwards."""
    found: defaultdict[tuple[str, str], list[Lot]] = defaultdict(list)
    held = holdings_of(view, accounts, at) if at >= BEGINNING else {}
    missing = {code: it.quantities() for code, it in held.items() if it.quantities()}
    window = _FIRST_WINDOW
    while missing and at >= BEGINNING:
        for code, posted in entries_between(view, list(missing), at - window, at).items():
            for entry in reversed(_moves(view, posted)):
                if (left := missing[code].get(entry.symbol, 0)) * entry.quantity > 0:
                    taken = min(left, entry.quantity, key=abs)
                    found[code, entry.symbol].append(Lot(taken, entry.price))
                    missing[code][entry.symbol] -= taken
        missing = {code: left for code, left in missing.items() if any(left.values())}
        at, window = at - window, window * 4
    lots: defaultdict[str, defaultdict[str, Lots]] = defaultdict(lambda: defaultdict(Lots))
    for (code, symbol), newest_first in found.items():
        lots[code][symbol] = Lots(reversed(newest_first))
    return lots


def _moves(view: AsOfView, posted: list[RecordedEntry]) -> list[Entry]:
    """The uncancelled entries that move a position. The log says which duplicate remains."""
    moves = [each for each in posted if each.entry.quantity]
    cancelled_at = {each.at for each in moves if each.entry.kind == CANCELLATION}
    moves = [each for each in moves if each.entry.kind != CANCELLATION]
    candidates = [each.sequence for each in moves if each.at in cancelled_at]
    void = set(candidates) - {it.sequence for it in uncancelled_events(view, candidates)}
    return [each.entry for each in moves if each.sequence not in void]
