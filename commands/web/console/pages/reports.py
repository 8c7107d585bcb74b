"""Every declared list as a page and as a file, the trial balance, and all accounts' statements."""

from inspect import signature
from typing import Any, Literal, cast, get_args, get_origin

from fastapi import APIRouter, HTTPException, Response

from commands.access.roles import Principal
from commands.presenting.list_definition import ListDefinition, Parameter, SheetFormat
from commands.presenting.list_files import list_document
from commands.presenting.lists import LISTS
from commands.presenting.statement_files import statements_zip
from commands.presenting.trial_balance import balance_table
from commands.query_arguments import When
from commands.web.console.visit import PageRows, SignedIn, Staff, Visit
from commands.web.responses import file_response, status_of
from ledger.errors import InputError
from ledger.postings import HOUSE_BOOKS
from ledger.wording import Message
from projections.accounts.statements.rendering import FileFormat

router = APIRouter()

_WITH_OWN_PAGES = (
    "call_notices",
    "today",
    "stress",
    "exposure",
    "restatements",
    "proposals",
    "access_log",
)


@router.get("/reports")
def reports(visit: SignedIn) -> Response:
    topics: dict[str, list[str]] = {}
    for definition in LISTS.values():
        if _is_offered(definition, visit.principal):
            topics.setdefault(definition.topic.lower(), []).append(definition.name)
    return visit.page("reports", topics=topics)


@router.get("/reports/trial_balance")
def trial_balance(visit: Staff) -> Response:
    arguments: dict[str, Any] = {"since": visit.get("from"), **_until(visit)}
    if visit.get("format"):
        return _as_file(visit, "trial_balance", arguments)
    columns, [*books, total] = balance_table(visit.books.trial_balance(**arguments), visit.language)
    house = [row for row in books if row[0] in HOUSE_BOOKS]
    customers = visit.rows_of(row for row in books if row[0] not in HOUSE_BOOKS)
    return visit.page("trial_balance", columns=columns, house=house, total=total, rows=customers)


@router.get("/reports/statements")
def statements(visit: Staff) -> Response:
    form = cast("FileFormat", visit.get("format") or "xlsx")
    when = visit.requested_times(visit.get("to"))
    since, is_copy, language = visit.get("from"), visit.gets_customer_copy, visit.language_of_file
    file = statements_zip(visit.books, form, language, since=since, customer_copy=is_copy, **when)
    return file_response(file)


@router.get("/reports/{name}")
def report(visit: SignedIn, name: str) -> Response:
    if (definition := LISTS.get(name)) is None:
        raise HTTPException(404, Message("http.no_page"))
    if definition.readers == "staff":
        visit.principal.require_staff()
    asked = [it for it in definition.parameters if it.place not in ("token", "terminal")]
    shown = {"definition": definition, "filters": {_spelling(it): _choices(it) for it in asked}}
    try:
        arguments = _arguments(visit, definition) | _axes(visit, definition)
        if visit.get("format"):
            return _as_file(visit, name, arguments)
        rows = _rows(visit, name, arguments)
    except InputError as error:
        return visit.page("report", status_of(error), rows=None, problem=error, **shown)
    return visit.page("report", rows=rows, problem=None, **shown)


def _is_offered(definition: ListDefinition, principal: Principal) -> bool:
    needs_a_subject = any(it.place == "subject" for it in definition.parameters)
    may_read = principal.is_staff or definition.readers != "staff"
    return may_read and not needs_a_subject and definition.name not in _WITH_OWN_PAGES


def _arguments(visit: Visit, definition: ListDefinition) -> dict[str, Any]:
    offered = [it for it in definition.parameters if it.place != "terminal"]
    arguments = {it.name: _value(visit, it) for it in offered}
    if definition.readers == "holders":
        arguments["account"] = visit.principal.scope(visit.get("account"))
    for each in offered:
        if each.place == "subject" and arguments[each.name] is None:
            raise InputError("http.missing_parameter", field=each.name)
    return {name: value for name, value in arguments.items() if value is not None}


def _value(visit: Visit, parameter: Parameter) -> object:
    name = _spelling(parameter)
    if parameter.kind is int:
        return visit.number(name)
    if parameter.kind is bool:
        return visit.get(name) == "yes"
    if parameter.kind is tuple:
        return tuple(" ".join(visit.request.query_params.getlist(name)).split())
    return visit.get(name)


def _spelling(parameter: Parameter) -> str:
    return parameter.spelling or parameter.name


def _choices(parameter: Parameter) -> tuple[str, ...]:
    if parameter.kind is bool:
        return ("yes",)
    return get_args(parameter.kind) if get_origin(parameter.kind) is Literal else ()


def _axes(visit: Visit, definition: ListDefinition) -> When:
    if definition.is_outside_log:  # Its rows have no position in the log.
        return visit.requested_times(visit.get("to"))
    return _until(visit) if definition.is_period else visit.when


def _until(visit: Visit) -> When:
    """A period's end is the time asked about."""
    return When(at=visit.get("to") or visit.when["at"], known_seq=visit.as_of.known_seq)


def _rows(visit: Visit, name: str, arguments: dict[str, Any]) -> PageRows:
    """A method of `Ledger` that takes a page is asked only for that page."""
    query = getattr(visit.books, name)
    if {"offset", "limit"} <= signature(query).parameters.keys():
        return visit.rows(lambda page: query(**arguments, **page._asdict()))
    return visit.rows_of(query(**arguments))


def _as_file(visit: Visit, name: str, arguments: dict[str, Any]) -> Response:
    form = cast("SheetFormat", visit.get("format"))
    arguments = arguments | {"customer_copy": visit.gets_customer_copy}
    return file_response(
        list_document(visit.books, name, form, visit.language_of_file, **arguments)
    )
