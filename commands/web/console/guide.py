"""The Persian guide, and the part of it that explains each page.

The guide puts the console's labels, and nothing else, between « and ». A test looks each one up
in the catalogue.
"""

from functools import cache
from importlib.resources import files
from pathlib import PurePosixPath

from markdown_it import MarkdownIt
from markupsafe import Markup

SOURCE = files(__package__) / "guide.fa.md"

# Each part's id in the guide, and the pages that link to it.
PAGES_BY_PART = {
    "basics": "/help",
    "first-day": "/reports/setup /record/set_terms /record/carry_in",
    "working-day": "/ /tasks",
    "files": "/upload",
    "layouts": "/reports/layouts /record/save_layout",
    "forms": "/record",
    "closing": "/record/close_day",
    "reconciling": "/reconcile",
    "contracts": (
        "/contracts /calendar /reports/deliveries /record/delivery_notice "
        "/record/set_certificates /record/settle_delivery /record/set_calendar"
    ),
    "statements": "/accounts /reports",
    "mistakes": (
        "/events /reports/remedies /record/cancel /record/correct_price /record/amend_account"
    ),
    "calls": "/calls /reports/margin_calls /record/notify_call /record/mark_liquidation",
    "findings": "/findings /reports/findings /record/review_finding",
    "limits": (
        "/limits /stress /reports/limits /reports/breaches /record/set_limit /record/declare_hedge"
    ),
    "approval": (
        "/approvals /reports/approvals /record/set_approvals /record/approve /record/reject"
    ),
    "locking": "/reports/locks /record/lock_period",
    "restating": "/audit/restatements",
    "past": "/audit /reports/backdated",
}
_PART_BY_PAGE = {page: part for part, pages in PAGES_BY_PART.items() for page in pages.split()}


def guide_url(path: str) -> str:
    """The address of a page's part. A page that is not listed takes that of the path above it."""
    page = PurePosixPath(path)
    parts = (_PART_BY_PAGE.get(str(it)) for it in (page, *page.parents))
    return f"/help#{next(filter(None, parts))}"


@cache
def guide_html() -> Markup:
    html = MarkdownIt("commonmark").enable("table").render(SOURCE.read_text(encoding="utf-8"))
    return Markup(html)  # noqa: S704 - the guide is our own file, and holds no user's text
