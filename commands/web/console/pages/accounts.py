"""The list of accounts, each account's page, and its statements."""

from typing import cast

from fastapi import APIRouter, Response

from commands.query_arguments import require_choice
from commands.web.console.charts import line_chart
from commands.web.console.visit import SignedIn, Staff
from commands.web.responses import file_response
from ledger.times import day_of, format_day
from ledger.wording import Language
from projections.accounts.statements.rendering import FileFormat, render

router = APIRouter()

_CLOSES_SHOWN = 30


@router.get("/accounts")
def accounts(visit: Staff) -> Response:
    books, search = visit.books, visit.get("search") or ""
    rows = visit.rows(lambda page: books.accounts(search=search, **page._asdict(), **visit.when))
    return visit.page("accounts", rows=rows)


@router.get("/accounts/{code:path}")
def account(visit: SignedIn, code: str) -> Response:
    code = visit.principal.require_account(code or visit.get("account") or "")
    books, when, since = visit.books, visit.when, visit.get("from")
    points = books.margin_trend(code, _CLOSES_SHOWN, **when)
    lines: dict[str, list[int | None]] = {
        "equity": [point.margin.equity for point in points],
        "required_margin": [point.margin.required for point in points],
        "maintenance_margin": [point.margin.maintenance for point in points],
    }
    history = (
        books.history(code, since=since, **when)
        if since
        else books.recent_history(code, _CLOSES_SHOWN, **when)
    )
    # Gains cover the same days as the chart, so that the page does not grow with the account.
    start = since or (format_day(day_of(points[0].at)) if len(points) >= _CLOSES_SHOWN else None)
    return visit.page(
        "account",
        state=books.account(code, **when),
        chart=line_chart([point.at for point in points], lines),
        positions=books.positions(code, **when),
        gains=books.pnl(code, since=start, **when),
        start=start,
        calls=books.recent_calls(code, _CLOSES_SHOWN, **when)[::-1],
        rows=visit.rows_of(history[::-1]),
    )


@router.get("/statement")
def statement(visit: SignedIn) -> Response:
    code = visit.principal.require_account(visit.get("account") or "")
    form, language = visit.get("format") or "html", visit.language_of_file
    require_choice("format", form, FileFormat)
    require_choice("language", language, Language)
    when = visit.requested_times(visit.get("to"))
    found = visit.books.statement(
        code, since=visit.get("from"), customer_copy=visit.gets_customer_copy, **when
    )
    return file_response(render(found, cast("FileFormat", form), language))
