"""Changes of equity or margin that come from the market's facts, with no event of the account."""

from collections.abc import Iterator

from ledger.rules.timeline import margin_status_at
from projections.as_of.balances import holdings_of
from projections.as_of.bisection import PastAnswers
from projections.as_of.customers import account_codes
from projections.as_of.view import AsOfView

_ValuationInputs = dict[str, tuple[object, ...]]


def revalued_accounts(was: AsOfView, now: AsOfView) -> Iterator[str]:
    """The accounts whose margin status differs between two views of one time.

    None is given if the market values every contract in the same way in both.
    """
    if not _differ(_valuation_inputs(was), _valuation_inputs(now)):
        return
    codes = account_codes(was)
    held_before, held_now = holdings_of(was, codes, was.at), holdings_of(now, codes, now.at)
    for code in codes:
        old = margin_status_at(held_before[code], was.market, was.at)
        if old != margin_status_at(held_now[code], now.market, now.at):
            yield code


def revaluations(view: AsOfView, before: int) -> Iterator[tuple[AsOfView, AsOfView]]:
    """The views just before and after each later command that changed a contract's valuation.

    They are found by bisection, so a change that was undone again may be left out.
    """
    inputs = PastAnswers(view, _valuation_inputs, _differ)
    for position, _ in inputs.changes(before, view.known):
        yield inputs.view_at(position - 1), inputs.view_at(position)


def _differ(was: _ValuationInputs, now: _ValuationInputs) -> bool:
    """A symbol that only one of them lists was held by nobody in the other."""
    return any(was[symbol] != now[symbol] for symbol in was.keys() & now.keys())


def _valuation_inputs(view: AsOfView) -> _ValuationInputs:
    """All that a margin status takes from the market, by symbol."""
    symbols = set(view.market.symbols())
    view.look_ahead(symbols, view.at)
    conditions = view.market.at(view.at)
    return {
        it.symbol: (it.mark(view.at), it.size, it.margin, conditions.maintenance_rate(it.product))
        for it in map(conditions.__getitem__, symbols)
    }
