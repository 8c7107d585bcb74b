"""The exchange's live board: its contracts, their last settlement, and the figures of the moment.

All of it is compared with what the ledger had in force at the board's own time. So a board adds
only what changed, and an old one fills in the past.
"""

from collections import defaultdict
from datetime import date
from operator import attrgetter

from commands.imports.exchange.board_rows import BoardRow, board_row_of
from commands.imports.exchange.live_figures import LiveFigures
from commands.imports.market.closes import Closes, usual_close
from commands.imports.market.products import require_size
from commands.imports.market.quotes import Quote, anomaly_notes
from commands.imports.plan import Plan, Planner
from commands.imports.tables.rows.parsing import ParsedRow
from commands.imports.tables.table import Table
from commands.imports.validation.price_scale import PriceScaleCheck
from ledger.errors import InputError
from ledger.market import MarketView
from ledger.times import datetime_of, now
from ledger.wording import Message


class BoardPlanner(Planner):
    def __init__(self, table: Table) -> None:
        self._table = table
        self._rows: list[BoardRow] = []

    def add(self, record: ParsedRow) -> None:
        self._rows.append(board_row_of(record, self._table))

    def fill(self, plan: Plan) -> None:
        market, rows = plan.view.market, self._fitting(plan)
        closes, live = Closes(plan), LiveFigures(plan)
        _list(rows, market, closes, live)
        undelivered = [it for it in rows if not market.delivery(it.symbol)]
        # These come before a close, since its margin calls need the margin.
        live.add([it for it in undelivered if it.day <= closes.listings.last_day(it.symbol)])
        _settle(rows, plan, closes)
        plan.already_recorded = len({it.row for it in rows} - {row for row, _ in plan.lines})

    def _fitting(self, plan: Plan) -> list[BoardRow]:
        """The rows whose size and scale are those that the ledger knows, in time order."""
        scale, rows = PriceScaleCheck(plan.view), []
        for row in sorted(self._rows, key=attrgetter("at")):
            try:
                require_size(plan.view.market, row.symbol, row.size)
                if row.live_price:  # Otherwise the settlement price is checked when it is recorded.
                    for price in filter(None, (row.settlement, row.live_price)):
                        scale.check(row.symbol, row.day, price)
                rows.append(row)
            except InputError as error:
                self._table.refuse(row.row, error)
        return rows


def _list(rows: list[BoardRow], market: MarketView, closes: Closes, live: LiveFigures) -> None:
    first_days: dict[str, date] = {}
    for row in rows:
        day = min(row.settled_on or row.day, row.maturity)
        first_days[row.symbol] = min(day, first_days.get(row.symbol, day))
    for symbol, row in {row.symbol: row for row in rows}.items():
        if market.delivery(symbol):
            continue
        settled = market.settlement(symbol)
        is_old = (settled and settled.at > row.at) or live.next_board(row.product, row.at)
        seen = Quote(first_days[symbol], symbol, 0, row.row, maturity=row.maturity)
        closes.listings.list_for_board(seen, None if is_old else row.at)


def _settle(rows: list[BoardRow], plan: Plan, closes: Closes) -> None:
    by_day: dict[date, dict[str, Quote]] = defaultdict(dict)
    for row in rows:
        if row.settled_on and row.settlement:
            # The day was settled before its usual close.
            is_early = usual_close(row.settled_on) > now()
            clock = f"{datetime_of(rows[-1].at):%H:%M:%S}" if is_early else None
            quote = Quote(row.settled_on, row.symbol, row.settlement, row.row, close_time=clock)
            by_day[row.settled_on][row.symbol] = quote
    market, new = plan.view.market, []
    for day, quotes in sorted(by_day.items()):
        if market.close_of(day):
            waiting = []
        elif day == rows[-1].day:
            trading = {it.symbol for it in rows if it.day == day <= it.maturity}
            waiting = sorted(trading - quotes.keys())
        else:
            # One contract's stale price must not block every board that shows it.
            waiting = closes.held_without_price(day, quotes) if day < max(by_day) else []
        if waiting:
            plan.notes.append(Message("exchange.left_open", day=day, symbols=waiting))
        else:
            closes.add_day(day, list(quotes.values()))
            new += [quotes[it] for it in quotes if not market.settlement_on(it, day)]
    plan.notes += anomaly_notes(new, market)
