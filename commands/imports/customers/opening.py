"""Opening positions and balances, from the report that `reconcile` reads."""

from collections.abc import Iterator

from commands.imports.customers.accounts import codes_by_number, leading_zeros_error
from commands.imports.ids import command_id, give_unused_ids
from commands.imports.plan import Command, Plan, Planner
from commands.imports.reconciling import ClearingReport
from commands.imports.tables.rows.parsing import ParsedRow
from ledger.errors import InputError
from ledger.rules import opening
from ledger.times import Instant, datetime_of, now
from ledger.wording import Message
from projections.as_of.account_movements import movements_by_account
from projections.as_of.customers import customers
from projections.as_of.view import AsOfView


class OpeningPlanner(ClearingReport, Planner):
    def add(self, record: ParsedRow) -> None:
        super().add(record)
        # A reconciliation would show a position that was left blank, but an opening would lose it.
        if "position" in self.items and record.values["symbol"] and self.position(record) is None:
            raise InputError("opening.blank_position", field="position")

    def plan(self, view: AsOfView) -> Plan:
        if self.at is not None and "position" in self.items:
            opening.require_closed_days(view.market, min(self.at, now()))
        at, plan, lines = opening.opening_time(view.market, self.at, now()), Plan(), []
        opened = {it.account: it.opened_at for it in customers(view)}
        by_number, movements = codes_by_number(opened), movements_by_account(view, list(self.rows))
        has_cash, has_positions = bool(self.items - {"position"}), "position" in self.items
        is_first_report = not any(map(opening.has_opening_figures, movements.values()))
        for account, rows in self.rows.items():
            try:
                if account not in opened:
                    unknown = InputError("account.unknown", field="account", account=account)
                    raise leading_zeros_error(account, by_number) or unknown
                new = opening.figures_to_book(
                    account,
                    self._reported(account),
                    movements[account],
                    at,
                    has_cash=has_cash,
                    has_positions=has_positions,
                    is_first_report=is_first_report,
                )
                commands = list(_commands(view, account, new, at, plan))
            except InputError as error:
                self.table.refuse(rows[0], error)
                continue
            # The report shows that the account existed by then.
            if opened[account] > at and (new or not movements[account]):
                commands.insert(0, _earlier_opening(account, at))
                plan.changes[Message("opening.opened_earlier")] += 1
            plan.already_recorded += 0 if commands else len(rows)
            lines += [(rows[0], command) for command in commands]
        give_unused_ids(view, [command for _, command in lines])
        plan.lines = lines
        plan.notes += [Message("opening.booked_at", at=datetime_of(at))] if lines else []
        return plan

    def _reported(self, account: str) -> opening.OpeningFigures:
        """At the settlement price, equity is the same as cash."""
        figures = self.figures[account]
        balances = {figure for (_, symbol), figure in figures.items() if symbol is None}
        if len(balances) > 1:
            raise InputError("opening.not_settled", field="equity")
        positions = {symbol: figure for (_, symbol), figure in figures.items() if symbol}
        return {opening.CASH: sum(balances)} | positions


def _commands(
    view: AsOfView, account: str, figures: opening.OpeningFigures, at: Instant, plan: Plan
) -> Iterator[Command]:
    for key, figure in figures.items():
        if key == opening.CASH:
            plan.changes[Message("opening.credit" if figure > 0 else "opening.debt")] += abs(figure)
            yield _command("adjust", account, at, amount=figure, reason=opening.BALANCE_REASON)
        elif settlement := view.market.settlement(key, at):
            side, price = "buy" if figure > 0 else "sell", settlement.value.price
            plan.changes[Message("opening.long" if figure > 0 else "opening.short")] += abs(figure)
            fill = {"symbol": key, "side": side, "quantity": abs(figure), "price": price}
            yield _command("carry_in", account, at, **fill, reference=opening.POSITION_REFERENCE)
        else:
            raise InputError("opening.no_price", field="symbol", symbol=key)


def _earlier_opening(account: str, at: Instant) -> Command:
    opened_at = datetime_of(at).isoformat()
    return _command(
        "amend_account", account, at, opened_at=opened_at, reason=opening.BALANCE_REASON
    )


def _command(kind: str, account: str, at: Instant, **fields: object) -> Command:
    name = command_id("opening", kind, account, at, *fields.values())
    time = datetime_of(at).isoformat()
    return fields | {"type": kind, "id": name, "at": time, "account": account}
