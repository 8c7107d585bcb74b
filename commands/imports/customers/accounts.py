"""A list of customers. New ones are opened, and known ones are compared with the ledger."""

import re
from collections.abc import Iterable, Mapping
from datetime import date

from commands.imports.plan import Command, Plan, Planner
from commands.imports.tables.rows.parsing import ParsedRow
from commands.imports.tables.table import Table
from ledger.customer import Customer
from ledger.errors import InputError
from ledger.series import PROFILE
from ledger.text import comparable_name
from ledger.times import BEGINNING, FOREVER, Instant, datetime_of, day_of, now, start_of
from ledger.wording import Message
from projections.as_of.customers import customers

# Persian letters turn into these when they are saved in the wrong code page.
_LOST_LETTERS = re.compile("[?\ufffd]|[ØÙÛ][^\x00-\x7f]|[À-ÿ]{4}")


class AccountPlanner(Planner):
    def __init__(self, table: Table) -> None:
        self._table = table
        self._rows: dict[str, tuple[ParsedRow, Command]] = {}

    def add(self, record: ParsedRow) -> None:
        values = record.values
        name, surname = values["name"] or "", values["surname"] or ""
        full_name = name if name.endswith(f" {surname}") else f"{name} {surname}".strip()
        if _LOST_LETTERS.search(full_name):
            raise InputError("evidence.name_lost", field="name", name=full_name)
        account, capital = values["account"], values["registered_capital"] or None
        profile = {"name": full_name, "kind": values["kind"], "registered_capital": capital}
        first, first_profile = self._rows.setdefault(account, (record, profile))
        if (first.when, first_profile) != (record.when, profile):
            raise InputError("imported.account_differs", row=first.row, account=account)
        if first is not record:
            self._table.skip_repeat(record.row, first.row, account)

    def fill(self, plan: Plan) -> None:
        known = {customer.account: customer for customer in customers(plan.view)}
        by_number = codes_by_number(it for it in known if it not in self._rows)
        is_dated = self._table.has("date")  # A default date must not amend a known customer.
        for account, (record, profile) in self._rows.items():
            when = record.when
            if account in known:
                if details := _differences(known[account], profile, when if is_dated else None):
                    _amend(plan, record.row, known[account], details)
                else:
                    plan.already_recorded += 1
            elif error := leading_zeros_error(account, by_number):
                self._table.refuse(record.row, error)
            else:
                at = datetime_of(when) if isinstance(when, int) else when
                plan.add(record.row, "open_account", [account], at=at, account=account, **profile)
                plan.changes[Message("imported.accounts_opened")] += 1


def _differences(customer: Customer, profile: Command, opened: Instant | date | None) -> Command:
    """A blank capital is no difference, and an opening date can only move earlier."""
    # A list may give either kind for a customer who is a market maker in only some products.
    other_kinds = ("legal", "market_maker") if customer.market_maker_in(FOREVER) else ()
    agrees = {
        "name": comparable_name(customer.name) == comparable_name(profile["name"]),
        "kind": profile["kind"] in {customer.kind, *other_kinds},
        "registered_capital": profile["registered_capital"] in {None, customer.registered_capital},
    }
    details = {field: profile[field] for field, is_same in agrees.items() if not is_same}
    at = start_of(opened) if isinstance(opened, date) else opened
    if at is not None and day_of(at) < day_of(customer.opened_at):
        details["opened_at"] = datetime_of(at)
    return details


def _amend(plan: Plan, row: int, customer: Customer, details: Command) -> None:
    """Note the differences, and record them if the user gave a reason to correct."""
    account, reason, latest = customer.account, plan.request.correct, BEGINNING
    for field, given in details.items():
        is_opening = field == "opened_at"
        recorded = datetime_of(customer.opened_at) if is_opening else getattr(customer, field) or 0
        detail = Message(f"customers.{field}", recorded=recorded, given=given)
        code = "customers.amended" if reason else "customers.differs"
        plan.notes.append(Message(code, account=account, detail=detail))
        if not is_opening and (amended := customer.facts.latest(PROFILE, field)):
            day, latest = day_of(amended.at), max(latest, amended.at)
            plan.notes.append(Message("customers.amended_before", account=account, day=day))
    if reason:
        # It takes effect at the import, but never before an amendment that it replaces.
        at = datetime_of(latest) if latest > now() else plan.receipt["at"]
        identity = [account, *details, *details.values()]
        plan.add(row, "amend_account", identity, at=at, account=account, reason=reason, **details)
        plan.changes[Message("customers.accounts_amended")] += 1


def codes_by_number(accounts: Iterable[str]) -> dict[str, str]:
    """Map each numeric code without its leading zeros to the full code."""
    return {it.lstrip("0"): it for it in accounts if it.isdecimal()}


def leading_zeros_error(account: str, codes: Mapping[str, str]) -> InputError | None:
    """Give an error if one of `codes_by_number` differs from this code only by its zeros."""
    if (known_code := codes.get(account.lstrip("0"), account)) == account:
        return None
    figures = {"account": account, "twin": known_code}
    if len(known_code) > len(account):
        return InputError("evidence.zeros_lost", field="account", digits=len(known_code), **figures)
    return InputError("evidence.zeros_gained", field="account", **figures)
