"""What needs attention, and the full lists of tasks and findings behind it."""

from itertools import groupby, islice
from operator import attrgetter

from fastapi import APIRouter, Response
from fastapi.responses import RedirectResponse

from commands.internal_queries.console import Page
from commands.web.console.visit import SignedIn, Staff

router = APIRouter()

NEAR_PERCENT = 80

# The form of the policy that docs/compliance/approvals.md recommends.
RECOMMENDED_POLICY = {"effects_over": "500,000,000"} | {
    f"types.{kind}": "on"
    for kind in (
        *("set_terms", "amend_terms", "set_discount", "set_margin", "set_calendar"),
        *("opening_auction", "set_account_status", "list_contract", "settle_delivery"),
        *("transfer_position", "carry_in", "cancel", "correct_price", "save_layout"),
    )
}

_ROWS = 10
_EXPIRY_DAYS = 30


@router.get("/")
def today(visit: SignedIn) -> Response:
    if (own := visit.principal.scope(None)) is not None:
        return RedirectResponse(visit.url_of_account(own), 303)
    books, when, first = visit.books, visit.when, Page(0, _ROWS + 1)
    steps = [] if books.is_established() else books.setup()
    tasks = [it for it in books.today(**when) if not (steps and it.kind == "setup")]
    return visit.page(
        "today",
        tasks=[it for _, kind in groupby(tasks, attrgetter("kind")) for it in islice(kind, _ROWS)],
        steps=steps,
        recommended_policy=RECOMMENDED_POLICY,
        task_count=len(tasks),
        latest=books.own_checkpoint(),
        most=_ROWS,
        at=visit.as_of.at,
        last_close=books.last_close(**when),
        calls=books.pressing_calls(first, **when),
        uses=first.of(books.near_a_cap(NEAR_PERCENT, **when)),
        contracts=books.expiring(_EXPIRY_DAYS, **when),
        margins=books.margins(**when),
        findings=books.newest_findings(first, only_open=True, **when),
    )


@router.get("/tasks")
def all_tasks(visit: Staff) -> Response:
    tasks = visit.books.today(since=visit.get("from"), **visit.when)
    return visit.page("all_tasks", rows=visit.rows_of(tasks))


@router.get("/findings")
def findings(visit: Staff) -> Response:
    books, only_open = visit.books, bool(visit.get("open"))
    rows = visit.rows(lambda page: books.newest_findings(page, only_open=only_open, **visit.when))
    return visit.page("findings", rows=rows)
