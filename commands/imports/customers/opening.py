"""Opening positions and balances, from the report that `reconcile` reads."""

from collections.abc import Iterator

from commands.imports.customers.accounts import codes_by_number, leading_zeros_error
from commands.imports.plan import Command, Plan, Planner
from commands.imports.reconciling import ClearingReport
from commands.imports.tables.rows.parsing import ParsedRow
from ledger.errors import InputError
from ledger.rules import opening
from ledger.times import Instant, datetime_of, now
from ledger.wording import Message
from projections.as_of.customers import customers
from projections.as_of.event_lookups import movements_by_account


class OpeningPlanner(ClearingReport, Planner):
    def add(self, record: ParsedRow) -> None:
        super().add(record)
        # A reconciliation would show a position that was left blank, but an opening would lose it.
        if "position" in self.items and record.values["symbol"] and self.position(record) is None:
            raise InputError("opening.blank_position", field="position")

    def fill(self, plan: Plan) -> None:
        view = plan.view
        if self.at is not None and "position" in self.items:
            opening.require_closed_days(view.market, min(self.at, now()))
        at = opening.opening_time(view.market, self.at, now())
        time = datetime_of(at).isoformat()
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
                commands = list(_commands(plan, new, at))
            except InputError as error:
                self.table.refuse(rows[0], error)
                continue
            # The report shows that the account existed by then.
            if opened[account] > at and (new or not movements[account]):
                fields = {"opened_at": time, "reason": opening.BALANCE_REASON}
                commands.insert(0, ("amend_account", fields))
                plan.changes[Message("opening.opened_earlier")] += 1
            plan.already_recorded += 0 if commands else len(rows)
            for kind, fields in commands:
                identity = [kind, account, at, *fields.values()]
                plan.add(
                    rows[0], "opening", identity, type=kind, at=time, account=account, **fields
                )
        if plan.lines:
            plan.notes.append(Message("opening.booked_at", at=datetime_of(at)))

    def _reported(self, account: str) -> opening.OpeningFigures:
        """At the settlement price, equity is the same as cash."""
        figures = self.figures[account]
        balances = {figure for (_, symbol), figure in figures.items() if symbol is None}
        if len(balances) > 1:
            raise InputError("opening.not_settled", field="equity")
        positions = {symbol: figure for (_, symbol), figure in figures.items() if symbol}
        return {opening.CASH: sum(balances)} | positions


def _commands(
    plan: Plan, figures: opening.OpeningFigures, at: Instant
) -> Iterator[tuple[str, Command]]:
    """Give the type and the fields of the command for each figure."""
    for key, figure in figures.items():
        if key == opening.CASH:
            plan.changes[Message("opening.credit" if figure > 0 else "opening.debt")] += abs(figure)
            yield "adjust", {"amount": figure, "reason": opening.BALANCE_REASON}
        elif settlement := plan.view.market.settlement(key, at):
            side, price = "buy" if figure > 0 else "sell", settlement.value.price
            plan.changes[Message("opening.long" if figure > 0 else "opening.short")] += abs(figure)
            fill = {"symbol": key, "side": side, "quantity": abs(figure), "price": price}
            yield "carry_in", fill | {"reference": opening.POSITION_REFERENCE}
        else:
            raise InputError("opening.no_price", field="symbol", symbol=key)
