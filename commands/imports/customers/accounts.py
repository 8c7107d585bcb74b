"""A list of customers. New ones are opened, and known ones are compared with the ledger."""

import re
from collections.abc import Iterable
from datetime import date

from commands.imports.customers.amendments import Profile, amendment, differences
from commands.imports.ids import command_id
from commands.imports.plan import Command, Plan, Planner, give_unused_ids, skip_repeat
from commands.imports.tables.rows.parsing import ParsedRow
from commands.imports.tables.table import Table
from ledger.errors import InputError
from ledger.times import datetime_of
from ledger.wording import Message
from projections.as_of.customers import customers
from projections.as_of.view import AsOfView

# Persian letters turn into these when they are saved in the wrong code page.
_LOST_LETTERS = re.compile("[?\ufffd]|[ØÙÛ][^\x00-\x7f]|[À-ÿ]{4}")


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
            skip_repeat(self._table, record.row, first.row, account)

    def plan(self, view: AsOfView) -> Plan:
        known = {customer.account: customer for customer in customers(view)}
        by_number = codes_by_number(it for it in known if it not in self._rows)
        plan, lines, reason = Plan(), [], self._correction_reason
        is_dated = self._table.has("date")  # A default date must not amend a known customer.
        for account, (record, profile) in self._rows.items():
            if account in known:
                opened = record.when if is_dated else None
                found = list(differences(known[account], profile, opened))
                for each in found:
                    plan.notes += each.note(account, is_recorded=reason is not None)
                if found and reason is not None:
                    lines.append((record.row, amendment(account, found, reason)))
                    plan.changes[Message("customers.accounts_amended")] += 1
                plan.already_recorded += not found
            elif known_code := by_number.get(account.lstrip("0")):
                self._table.refuse(record.row, leading_zeros_error(account, known_code))
            else:
                lines.append((record.row, _opening(record, profile)))
                plan.changes[Message("imported.accounts_opened")] += 1
        give_unused_ids(view, [command for _, command in lines])
        plan.lines = lines
        return plan


def codes_by_number(accounts: Iterable[str]) -> dict[str, str]:
    """Map each numeric code without its leading zeros to the full code."""
    return {it.lstrip("0"): it for it in accounts if it.isdecimal()}


def leading_zeros_error(account: str, known_code: str) -> InputError:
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
