"""A list of customers. New ones are opened, and known ones are compared with the ledger."""

import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from typing import Any, NamedTuple

from commands.imports.ids import command_id, give_unused_ids
from commands.imports.plan import Command, Plan, Planner
from commands.imports.tables.rows.parsing import ParsedRow
from commands.imports.tables.table import Table
from ledger.customer import Customer
from ledger.errors import InputError
from ledger.series import PROFILE
from ledger.text import comparable_name
from ledger.times import FOREVER, Instant, datetime_of, day_of, now, start_of
from ledger.wording import Message
from projections.as_of.customers import customers
from projections.as_of.view import AsOfView

# Persian letters turn into these when they are saved in the wrong code page.
_LOST_LETTERS = re.compile("[?\ufffd]|[ØÙÛ][^\x00-\x7f]|[À-ÿ]{4}")


class Profile(NamedTuple):
    name: str
    kind: str
    registered_capital: int | None


class Difference(NamedTuple):
    field: str
    recorded: Any
    given: Any
    amended_at: Instant | None = None

    def note(self, account: str, *, is_recorded: bool) -> Iterator[str]:
        detail = Message(f"customers.{self.field}", recorded=self.recorded, given=self.given)
        code = "customers.amended" if is_recorded else "customers.differs"
        yield Message(code, account=account, detail=detail)
        if self.amended_at is not None:
            day = day_of(self.amended_at)
            yield Message("customers.amended_before", account=account, day=day)


def _differences(
    customer: Customer, profile: Profile, opened: Instant | date | None
) -> Iterator[Difference]:
    """A blank capital is no difference, and an opening date can only move earlier."""
    # A list may give either kind for a customer who is a market maker in only some products.
    kinds = {
        customer.kind,
        *(("legal", "market_maker") if customer.market_maker_in(FOREVER) else ()),
    }
    agrees = {
        "name": comparable_name(customer.name) == comparable_name(profile.name),
        "kind": profile.kind in kinds,
        "registered_capital": profile.registered_capital in {None, customer.registered_capital},
    }
    for field in (field for field, is_same in agrees.items() if not is_same):
        amended = customer.facts.latest(PROFILE, field)
        recorded, given = getattr(customer, field) or 0, getattr(profile, field)
        yield Difference(field, recorded, given, amended.at if amended else None)
    at = start_of(opened) if isinstance(opened, date) else opened
    if at is not None and day_of(at) < day_of(customer.opened_at):
        yield Difference("opened_at", datetime_of(customer.opened_at), datetime_of(at))


def _amendment(account: str, found: list[Difference], reason: str) -> Command:
    """It takes effect at the import, but never before an amendment that it replaces."""
    details = {each.field: each.given for each in found}
    command = {
        "type": "amend_account",
        "id": command_id("amend_account", account, *details, *details.values()),
        "account": account,
        "reason": reason,
        **details,
    }
    latest = max(each.amended_at or 0 for each in found)
    return command | {"at": datetime_of(latest)} if latest > now() else command


class AccountPlanner(Planner):
    def __init__(self, table: Table, correction_reason: str | None) -> None:
        self._table = table
        self._correction_reason = correction_reason
        self._rows: dict[str, tuple[ParsedRow, Profile]] = {}

    def add(self, record: ParsedRow) -> None:
        values = record.values
        name, surname = values["name"] or "", values["surname"] or ""
        full_name = name if name.endswith(f" {surname}") else f"{name} {surname}".strip()
        if _LOST_LETTERS.search(full_name):
            raise InputError("evidence.name_lost", field="name", name=full_name)
        profile = Profile(full_name, values["kind"], values["registered_capital"] or None)
        account = values["account"]
        first, first_profile = self._rows.setdefault(account, (record, profile))
        if (first.when, first_profile) != (record.when, profile):
            raise InputError("imported.account_differs", row=first.row, account=account)
        if first is not record:
            self._table.skip_repeat(record.row, first.row, account)

    def plan(self, view: AsOfView) -> Plan:
        known = {customer.account: customer for customer in customers(view)}
        by_number = codes_by_number(it for it in known if it not in self._rows)
        plan, lines, reason = Plan(), [], self._correction_reason
        is_dated = self._table.has("date")  # A default date must not amend a known customer.
        for account, (record, profile) in self._rows.items():
            if account in known:
                opened = record.when if is_dated else None
                found = list(_differences(known[account], profile, opened))
                for each in found:
                    plan.notes += each.note(account, is_recorded=reason is not None)
                if found and reason is not None:
                    lines.append((record.row, _amendment(account, found, reason)))
                    plan.changes[Message("customers.accounts_amended")] += 1
                plan.already_recorded += not found
            elif error := leading_zeros_error(account, by_number):
                self._table.refuse(record.row, error)
            else:
                lines.append((record.row, _opening(record, profile)))
                plan.changes[Message("imported.accounts_opened")] += 1
        give_unused_ids(view, [command for _, command in lines])
        plan.lines = lines
        return plan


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


def _opening(record: ParsedRow, profile: Profile) -> Command:
    account, when = record.values["account"], record.when
    return {
        "type": "open_account",
        "id": command_id("open_account", account),
        "at": when if when is None or isinstance(when, date) else datetime_of(when).isoformat(),
        "account": account,
        **profile._asdict(),
    }
