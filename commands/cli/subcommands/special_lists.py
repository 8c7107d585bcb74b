"""The subcommands of the lists that are not printed as one plain table."""

from typing import TYPE_CHECKING, Any

import click

from commands.cli.lists import print_list, subcommand_for
from commands.cli.output import (
    heading,
    language,
    print_json,
    print_rows,
    print_table,
    print_title,
    report,
    tell,
)
from commands.internal_queries.base import InternalLedger
from commands.presenting.list_definition import ListDefinition
from commands.presenting.lists.accounts import CORRECTION_COLUMNS, RESTATEMENTS
from commands.presenting.lists.market import CALENDAR
from commands.presenting.trial_balance import TRIAL_BALANCE, balance_table
from ledger.text import printable
from ledger.times import format_time, now
from projections.accounts.states import TrialBalance

if TYPE_CHECKING:
    from projections.accounts.statements.restatements import Restatement
    from projections.market.calendar import CalendarDay


def _print_balances(definition: ListDefinition, found: TrialBalance) -> None:
    print_rows(*balance_table(found, language()), definition.if_empty)


def _print_calendar(definition: ListDefinition, days: list["CalendarDay"]) -> None:
    from projections.market.calendar import remedies

    print_list(definition, days)
    if fields := remedies(days):
        at = format_time(now())
        click.echo(f"\n{tell('cli.table_differs')}")
        print_json({"type": "set_calendar", "id": f"calendar:{at}", "at": at, **fields})


def _require_earlier_time(books: InternalLedger, arguments: dict[str, Any]) -> None:
    is_given = any(arguments[name] is not None for name in ("at", "before_at", "before_seq"))
    if not (is_given or books.is_locked()):
        raise click.UsageError(tell("statement.nothing_to_compare"))


def _print_restatements(definition: ListDefinition, found: list["Restatement"]) -> None:
    if not found:
        report(definition.if_empty)
    for it in found:
        print_title(printable(it.account))
        balances = [
            (heading("opening"), it.opening_before, it.opening_after),
            (heading("closing"), it.closing_before, it.closing_after),
            (heading("equity"), it.equity_before, it.equity_after),
            (heading("word.required_margin"), it.required_margin_before, it.required_margin_after),
        ]
        print_table([heading("balance"), heading("was"), heading("is")], balances)
        print_rows(CORRECTION_COLUMNS, it.corrections, definition.if_empty)
        click.echo()


trial_balance = subcommand_for(TRIAL_BALANCE, _print_balances)
calendar = subcommand_for(CALENDAR, _print_calendar)
restatements = subcommand_for(RESTATEMENTS, _print_restatements, _require_earlier_time)
