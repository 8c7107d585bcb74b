"""What a form offers to pick from. Each list is fetched only if the form has a field for it."""

from contextlib import suppress
from functools import cached_property

from commands.internal_queries.console import Page
from commands.query_arguments import checked_symbol
from commands.web.console.forms.filled_form import FilledForm, keys_under
from commands.web.console.visit import Visit
from ledger.errors import InputError
from ledger.events.fills import TradeRecorded
from ledger.products import BUILT_IN_EDITIONS
from ledger.text import fold
from ledger.times import datetime_of, day_of, parse_until
from projections.market.prices import ListedContract

_SUGGESTED = 200
_MATCHES = 12


class Suggestions:
    """Suggestions come from the ledger as it is now, because that is what decides a command."""

    def __init__(self, visit: Visit, form: FilledForm, sought: str | None) -> None:
        self._books, self._form, self._sought = visit.books, form, sought
        self._at = visit.as_of.at
        with suppress(InputError):
            self._at = datetime_of(parse_until(form.typed.get("at", "")))
        self.day = day_of(parse_until(self._at))

    @cached_property
    def accounts(self) -> dict[str, str]:
        """Names by code, for the first accounts only. The user searches for the others."""
        if self._form.kind == "settle_delivery" and self._form.has("symbol"):
            with suppress(InputError):
                symbol = checked_symbol(self._form.typed["symbol"])
                lots = self._books.delivery_board(symbol, None, Page(0, _SUGGESTED))
                return {lot.account: f"{lot.quantity:+,}" for lot in lots}
        return self._books.account_names("", Page(0, _SUGGESTED))

    def matches(self, path: str) -> dict[str, str] | None:
        """The accounts that match the typed text, if the user searched or typed an unknown code."""
        text = self._form.typed.get(path, "")
        if path == self._sought or (text and path in self._form.problems and not self.name(path)):
            return self._books.account_names(text, Page(0, _MATCHES))
        return None

    def name(self, path: str) -> str | None:
        code = fold(self._form.typed.get(path, ""))
        return self._books.name_of(code) if code else None

    @cached_property
    def contracts(self) -> dict[str, list[ListedContract]]:
        """Those that trade on the form's day, and then the others, the latest first."""
        groups: dict[str, list[ListedContract]] = {"trading": [], "not_trading": []}
        for each in self._books.contracts():
            is_trading = each.first_day <= self.day <= each.last_day
            groups["trading" if is_trading else "not_trading"].append(each)
        groups["not_trading"].sort(key=lambda each: each.last_day, reverse=True)
        return groups

    @cached_property
    def symbols(self) -> list[str]:
        return [each.symbol for group in self.contracts.values() for each in group]

    @cached_property
    def previous_prices(self) -> dict[str, int | None]:
        """The rows of a table by symbol. A row with a typed value stays when the day changes."""
        rows = self._books.closing_prices({}, {}, at=self._at)
        tables = (shape.name for shape in self._form.shapes if shape.kind == "by_symbol")
        typed = {key: None for name in tables for key in keys_under(name, self._form.typed)}
        return typed | {row.symbol: row.previous for row in rows}

    @cached_property
    def products(self) -> list[str]:
        return sorted({*BUILT_IN_EDITIONS, *self._books.editions()})

    @cached_property
    def commands(self) -> list[str]:
        if self._form.kind in ("approve", "reject"):
            return [each.id for each in self._books.proposals(waiting=True)]
        newest = Page(0, _SUGGESTED)
        if self._form.kind == "review_finding":
            findings = self._books.newest_findings(newest, only_open=True)
            return list(dict.fromkeys(finding.command_id for finding in findings))
        events = self._books.newest_events(newest)
        if self._form.kind == "mark_liquidation":
            events = [event for event in events if event.topic == TradeRecorded.TOPIC]
        return list(dict.fromkeys(event.command_id for event in events))
