"""The approval queue: what waits for a second person, what it would do, and the decision."""

from fastapi import APIRouter, Response
from fastapi.concurrency import run_in_threadpool

from commands.web.console.forms.filled_form import first_cause, new_id
from commands.web.console.visit import Staff, Visit
from commands.writing.parsing import parse_command
from ledger.errors import InputError
from ledger.times import datetime_of, now
from projections.audit.approvals import HeldCommand, Proposal

router = APIRouter()

_MOST_IN_A_ROW = 10


@router.get("/approvals")
def queue(visit: Staff) -> Response:
    books, when = visit.books, visit.when
    found = books.proposals(waiting=not visit.get("all"), **when)
    rows = visit.rows_of(found[::-1] if visit.get("all") else found)
    payments = {it.id: _payments_in(visit, it) for it in rows.items}
    return visit.page("approvals", rows=rows, payments=payments, policy=books.policy(**when))


def _payments_in(visit: Visit, found: Proposal) -> list[HeldCommand]:
    """The queue shows payments, so that a duplicate from a form and from a file is noticed."""
    if found.state != "waiting" or sum(found.counts.values()) > _MOST_IN_A_ROW:
        return []
    return [it for it in visit.books.proposal(found.id, **visit.when) if "amount" in it.fields]


@router.get("/approvals/{target:path}")
async def proposal(visit: Staff, target: str) -> Response:
    found = await run_in_threadpool(lambda: visit.books.proposal_named(target, **visit.when))
    if _may_approve(visit, found):  # The page then has a dry run, which takes the write lock.
        return await visit.queue_write(lambda: _page(visit, found))
    return await run_in_threadpool(_page, visit, found)


def _may_approve(visit: Visit, found: Proposal) -> bool:
    is_own = found.proposed_by == visit.principal.name
    return found.state == "waiting" and visit.principal.may_run("approve") and not is_own


def _page(visit: Visit, found: Proposal) -> Response:
    books, name = visit.books, visit.principal.name
    effect = problem = None
    if _may_approve(visit, found):
        trial = {"type": "approve", "id": new_id(), "at": datetime_of(now()), "target": found.id}
        try:
            effect = books.apply([trial], dry_run=True, actor=name)
        except InputError as error:
            problem = first_cause(error)
    rows = visit.rows(lambda page: books.proposal(found.id, **page._asdict(), **visit.when))
    commands = [
        parse_command({"type": it.type, "id": it.id, "at": it.at, **it.fields}) for it in rows.items
    ]
    targets = {it.id: it.fields["target"] for it in rows.items if "target" in it.fields}
    return visit.page(
        "proposal",
        proposal=found,
        rows=rows,
        commands=commands,
        targets={held: books.details_of_command(target) for held, target in targets.items()},
        is_own=found.proposed_by == name,
        form_id=new_id(),
        effect=effect,
        problem=problem,
    )
