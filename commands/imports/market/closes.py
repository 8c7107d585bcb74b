"""Turning settlement prices into commands that close days, or add to closed ones.

Prices are compared with the recorded prices and not by id, so a day that was closed in any other
way is recognised too.
"""

from collections.abc import Collection
from datetime import date
from itertools import groupby
from operator import attrgetter

from commands.imports.market.listings import Listings
from commands.imports.market.products import require_size, require_value, terms_of
from commands.imports.market.quotes import Quote, anomaly_notes, quote_of
from commands.imports.plan import Plan, Planner
from commands.imports.tables.cells.text import text_of
from commands.imports.tables.rows.parsing import ParsedRow
from commands.imports.tables.table import Table
from commands.imports.validation.price_scale import PriceScaleCheck
from ledger import series
from ledger.errors import InputError
from ledger.rules.trading import trading_hours
from ledger.series import Listing
from ledger.times import FOREVER, Instant, datetime_of, day_of, format_day, now, parse_until
from ledger.wording import Message
from projections.as_of.balances import holdings_of
from projections.as_of.customers import account_codes

_CLOSE_TIME = "19:30:00"  # after the hours of every built-in product


def usual_close(day: date) -> Instant:
    return parse_until(f"{format_day(day)} {_CLOSE_TIME}")


class Closes:
    """Adds prices to a plan a day at a time, in order."""

    def __init__(self, plan: Plan) -> None:
        self._plan, self._table, self._market = plan, plan.table, plan.view.market
        self._correction_reason = plan.request.correct
        # A recorded price in the wrong unit cannot be used to check its own correction.
        self._corrects_unit = bool(plan.request.correct and plan.table.options.unit)
        self._scale = PriceScaleCheck(plan.view)
        self.listings = Listings(plan)

    def add_day(self, day: date, quotes: list[Quote], made_after: Instant = FOREVER) -> None:
        """`made_after` is the latest time in the file. It cannot have been made before then."""
        quotes = [quote for quote in quotes if not self._is_too_late(quote)]
        is_closing, problems = self._is_to_close(day, quotes), len(self._table.problems)
        new = []
        for quote in quotes:
            is_new = is_closing and not self._market.settlement_on(quote.symbol, day)
            close_at = None if is_new else self._market.settling_time(quote.symbol, day)
            try:
                if not (close_at and self._corrects_unit) or quote.price <= 0:
                    self._scale.check(quote.symbol, day, quote.price)
                require_size(self._market, quote.symbol, quote.size)
                require_value(self._market, quote.symbol, quote.price, quote.mean_value)
                if close_at is None:
                    self._require_final(quote, made_after)
                    self.listings.list_for_price(quote)
                    new.append(quote)
                else:
                    self._amend(quote, close_at)
            except InputError as error:
                self._table.refuse(quote.row, error)
        if new and len(self._table.problems) == problems:
            self._close(day, new)

    def held_without_price(self, day: date, priced: Collection[str]) -> list[str]:
        """The held symbols that have no price, and would make a close of the day fail."""
        market, view = self._market, self._plan.view
        others = set(market.symbols_trading(day)).difference(priced)
        unpriced = {
            it for it in others if not (market.settlement_on(it, day) or market.delivery(it))
        }
        if not unpriced:
            return []
        holdings = holdings_of(view, account_codes(view), usual_close(day)).values()
        return sorted(unpriced & {symbol for each in holdings for symbol in each.positions})

    def _is_too_late(self, quote: Quote) -> bool:
        market = self._market
        if market.delivery(quote.symbol) and not market.settlement_on(quote.symbol, quote.day):
            self._plan.notes.append(Message("exchange.delivered", subject=quote.subject))
            return True
        return False

    def _is_to_close(self, day: date, quotes: list[Quote]) -> bool:
        """A skipped last trading day takes its price, even if the day cannot be closed."""
        if self._market.close_of(day):
            return False
        symbols = [quote.symbol for quote in quotes]
        needs_no_close = all(self._market.settling_time(symbol, day) for symbol in symbols)
        return not (needs_no_close and self.held_without_price(day, symbols))

    def _require_final(self, quote: Quote, made_after: Instant) -> None:
        """A file that was made during trading cannot have the day's settlement price."""
        terms = terms_of(self._market, quote.symbol)
        if quote.clock and terms and terms.hours and quote.close_time != quote.clock:
            last_day = quote.maturity or self.listings.last_day(quote.symbol)
            listing = Listing(terms.edition_name, quote.day, last_day)
            if made_after < (end := trading_hours(terms, listing, quote.day).last):
                at = datetime_of(quote.taken_at)
                raise InputError("imported.during_trading", at=at, end=datetime_of(end))

    def _close(self, day: date, quotes: list[Quote]) -> None:
        row = min(quote.row for quote in quotes)
        clock = max(quote.close_time or _CLOSE_TIME for quote in quotes)
        if clock == _CLOSE_TIME and day == day_of(now()) and usual_close(day) > now():
            self._table.refuse(row, InputError("imported.close_to_come"))
            return
        self._plan.changes[Message("imported.days_closed")] += 1
        self._plan.changes[Message("imported.prices_recorded")] += len(quotes)
        fields: dict[str, object] = {"prices": {it.symbol: it.price for it in quotes}}
        fields["open_interest"] = {
            it.symbol: it.open_interest for it in quotes if it.open_interest is not None
        }
        if (last := self._market.last_close()) and last.value > day:
            fields["reason"] = self._correction_reason or "closed from an imported price report"
            self._plan.changes[Message("exchange.closed_late")] += 1
        self._plan.add(row, "close_day", [day], at=f"{format_day(day)} {clock}", **fields)

    def _amend(self, quote: Quote, close_at: Instant) -> None:
        """Add a quote to a closed day. A recorded figure is overwritten only with `--correct`."""
        settled = self._market.settlement_on(quote.symbol, quote.day)
        fact = self._market.facts.latest(series.OPEN_INTEREST, quote.symbol, close_at)
        interest = fact.value if fact and fact.at == close_at else None
        if settled:
            self.listings.correct(quote)
        reason = "added from an imported price report"
        if settled is None:
            self.listings.list_for_price(quote)
            change = Message("imported.prices_added")
        elif settled.price != quote.price:
            reason = self._overwrite(quote, "price", settled.price, quote.price)
            change = Message("imported.prices_corrected")
        elif quote.open_interest is None or quote.open_interest == interest:
            self._plan.already_recorded += 1
            return
        else:
            if interest is not None:
                reason = self._overwrite(quote, "open_interest", interest, quote.open_interest)
            change = Message("imported.interest_set")
        identity = {"day": quote.day, "symbol": quote.symbol, "price": quote.price}
        fields = identity | {"open_interest": quote.open_interest, "reason": reason}
        self._plan.add(quote.row, "correct_price", identity.values(), **fields)
        self._plan.changes[change] += 1

    def _overwrite(self, quote: Quote, field: str, recorded: int, given: int) -> str:
        what = Message(f"imported.{field}_of", subject=quote.subject)
        figures = {"what": what, "recorded": recorded, "given": given}
        if self._correction_reason is None:
            raise InputError("imported.recorded_otherwise", field=field, **figures)
        self._plan.notes.append(Message("imported.correction", **figures))
        return self._correction_reason


class PricePlanner(Planner):
    def __init__(self, table: Table) -> None:
        self._table = table
        self._quotes: dict[tuple[date, str], Quote] = {}
        table.exclusions.append(self._is_yet_to_trade)

    def add(self, record: ParsedRow) -> None:
        quote = quote_of(record, self._table)
        first = self._quotes.setdefault((quote.day, quote.symbol), quote)
        if first._replace(row=quote.row, clock=quote.clock) != quote:
            raise InputError("imported.quote_differs", row=first.row, subject=quote.subject)
        if first is not quote:
            self._table.skip_repeat(quote.row, first.row, quote.subject)

    def _is_yet_to_trade(self, record: ParsedRow) -> bool:
        """The exchange's history also has contracts without a price or any volume."""
        table, symbol = self._table, record.values["symbol"]
        volumes, price = table.control_columns.get("traded_volume", ()), table.column("price")
        if not (volumes and price and symbol):
            return False
        if any(text_of(record.cell(it)).strip("0") for it in (price, *volumes)):
            return False
        table.notes.append(Message("exchange.no_price_yet", symbol=symbol, row=record.row))
        return True

    def fill(self, plan: Plan) -> None:
        quotes = [self._quotes[key] for key in sorted(self._quotes)]
        closes = Closes(plan)
        made_after = max((it.taken_at for it in quotes if it.day == quotes[-1].day), default=0)
        for day, its_quotes in groupby(quotes, attrgetter("day")):
            closes.add_day(day, list(its_quotes), made_after)
        plan.notes += anomaly_notes(quotes, plan.view.market)
