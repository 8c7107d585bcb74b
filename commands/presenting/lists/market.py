"""Lists about the market. What they show is the exchange's, so everyone may read it."""

from datetime import datetime
from typing import TYPE_CHECKING, NamedTuple

from commands.presenting.columns import ListColumn, Term, term
from commands.presenting.list_definition import SINCE, ListDefinition, Parameter
from ledger.wording import Language

if TYPE_CHECKING:
    from projections.market.calendar import CalendarDay

CONTRACTS = ListDefinition(
    "contracts",
    topic="Market",
    summary="The listed contracts, with their days and last prices.",
    examples=["--at 1402/01/20"],
    readers="everyone",
    columns=[
        ListColumn("symbol", "symbol", "symbol"),
        ListColumn("edition", "edition"),
        ListColumn("first_day", "first_day"),
        ListColumn("last_day", "last_day"),
        ListColumn("settlement", "settlement", "figure"),
        ListColumn("open_interest", "open_interest", "figure"),
        ListColumn("delivered", "delivered_at"),
    ],
    if_empty="list.no_contracts",
)


class _HolidayName(NamedTuple):
    english: str
    persian: str

    def words(self, language: Language = "en") -> str:
        return self.persian if language == "fa" else self.english


def _market(*, is_open: bool) -> Term:
    return Term("open", "open") if is_open else Term("closed", "closed_day")


def _table_says(day: "CalendarDay") -> Term | None:
    if day.remedy:
        return _market(is_open=day.remedy == "open")._replace(alarm="trouble")
    return _market(is_open=not day.is_open) if day.differs else None


CALENDAR = ListDefinition(
    "calendar",
    topic="Market",
    summary="Holidays and opened days: which are estimates, and where the installed table differs.",
    remark="Without a first day it also lists every earlier difference that is still unsettled.",
    examples=["", "--from 1404/01/01 --to 1404/12/29"],
    readers="everyone",
    parameters=[
        SINCE._replace(help="The first day; by default, the day asked about."),
        Parameter("until", "The last day; by default, a year on.", datetime, spelling="to"),
    ],
    columns=[
        ListColumn("calendar_day", "day"),
        ListColumn("market", lambda it: _market(is_open=it.is_open)),
        ListColumn("source", lambda it: term(it.source, "source_")),
        ListColumn("is_estimated", lambda it: it.estimated and Term("yes", "estimated", "warning")),
        ListColumn("table_says", _table_says),
        ListColumn(
            "holiday", lambda it: it.name and _HolidayName(it.name, it.name_fa or it.name), "prose"
        ),
    ],
    if_empty="list.no_holidays",
)

MARGIN_COLUMNS = [
    ListColumn("product", "product"),
    ListColumn("initial", "initial", "figure"),
    ListColumn("additional", lambda it: it.additional or None, "figure"),
    ListColumn("next_margin", "next_margin", "figure"),
    ListColumn("since", "next_from"),
]
