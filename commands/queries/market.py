"""The methods of `Ledger` that ask about the market."""

from typing import TYPE_CHECKING, Unpack

from commands.connection import LedgerMethods
from commands.query_arguments import Moment, When, checked_symbol
from ledger.times import day_of, parse_since

if TYPE_CHECKING:
    from projections.market.calendar import CalendarDay
    from projections.market.prices import ListedContract, Margin, Price
    from projections.market.terms import RecordedTerms


class MarketQueries(LedgerMethods):
    def contracts(self, **when: Unpack[When]) -> list["ListedContract"]:
        from projections.market.prices import contracts

        return self._read(contracts, when)

    def price(self, symbol: str, **when: Unpack[When]) -> "Price":
        from projections.market.prices import price

        return self._read(lambda view: price(view, checked_symbol(symbol)), when)

    def margin(self, product: str, **when: Unpack[When]) -> "Margin":
        from projections.market.prices import margin

        return self._read(lambda view: margin(view, checked_symbol(product)), when)

    def terms(self, edition: str, **when: Unpack[When]) -> "RecordedTerms | None":
        """The terms of a product or an edition as last set, if ever, without later amendments."""
        from projections.market.terms import terms_in_force

        return self._read(lambda it: terms_in_force(it, checked_symbol(edition)), when)

    def calendar(
        self, *, since: Moment | None = None, until: Moment | None = None, **when: Unpack[When]
    ) -> list["CalendarDay"]:
        """Holidays and days set by the operator, by default for the year that follows `at`."""
        from projections.market.calendar import calendar_days

        first, last = (None if end is None else day_of(parse_since(end)) for end in (since, until))
        return self._read(lambda view: calendar_days(view, first, last), when)
