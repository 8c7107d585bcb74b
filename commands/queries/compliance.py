"""The methods of `Ledger` that ask about rules and risk."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Unpack

from commands.connection import LedgerMethods
from commands.queries.orders import Side, WorkingOrders, order_of, working_orders
from commands.query_arguments import (
    Moment,
    When,
    optional_symbol,
    require_number,
    require_page,
    start_of_period,
)
from ledger.errors import InputError
from projections.as_of.customers import one_or_all
from projections.as_of.view import AsOfView

if TYPE_CHECKING:
    from ledger.rules.expected_delivery import DeliveryLot
    from ledger.rules.stress import StressedAccount
    from projections.compliance.breaches import Breach
    from projections.compliance.call_history import CallStep
    from projections.compliance.check import OrderCheck
    from projections.compliance.findings import Finding
    from projections.compliance.limits import LimitUse
    from projections.compliance.margin_calls import MarginCall
    from projections.compliance.owed_calls import CallNotice
    from projections.compliance.stress import Exposure

Moves = Mapping[str, str] | Iterable[str]


class ComplianceQueries(LedgerMethods):
    def findings(
        self,
        account: str | None = None,
        *,
        code: str | None = None,
        open: bool = False,  # noqa: A002 (the name of the flag)
        since: Moment | None = None,
        offset: int = 0,
        limit: int | None = None,
        **when: Unpack[When],
    ) -> list["Finding"]:
        """The flags on recorded facts, oldest first. `open`: not reviewed or cancelled."""
        from projections.compliance.findings import flagged

        def query(view: AsOfView) -> list["Finding"]:
            start = start_of_period(since, view)
            return flagged(view, account, code, start, offset, limit, only_open=open)

        require_page(offset, limit)
        return self._read(query, when)

    def check(
        self,
        account: str,
        symbol: str,
        side: Side,
        quantity: int,
        price: int,
        *,
        working: WorkingOrders = (),
        **when: Unpack[When],
    ) -> "OrderCheck":
        """Whether an order would pass. Nothing is written.

        `working` are the account's unfilled orders, each as ("GB29OR02", "buy", 5) or as
        "GB29OR02,buy,5".
        """
        from projections.compliance.check import check_order

        order, others = order_of(symbol, side, quantity), working_orders(working)
        require_number("price", price, 1)
        return self._read(lambda view: check_order(view, account, order, price, others), when)

    def limits(
        self,
        account: str | None = None,
        *,
        offset: int = 0,
        limit: int | None = None,
        **when: Unpack[When],
    ) -> list["LimitUse"]:
        from projections.compliance.watch_lists import limits_page

        require_page(offset, limit)
        return self._read(lambda it: limits_page(it, account, offset, limit), when)

    def breaches(
        self, account: str | None = None, *, since: Moment | None = None, **when: Unpack[When]
    ) -> list["Breach"]:
        """The breaches of caps in force at any moment from `since` to `at`."""
        from projections.compliance.breaches import breaches

        return self._read(lambda it: breaches(it, account, start_of_period(since, it)), when)

    def margin_calls(
        self,
        account: str | None = None,
        *,
        since: Moment | None = None,
        unmet: bool = False,
        offset: int = 0,
        limit: int | None = None,
        **when: Unpack[When],
    ) -> list["MarginCall"]:
        """The calls issued from `since` to `at`, by deadline. `unmet`: those still owed."""
        from projections.compliance.margin_calls import margin_calls

        def query(view: AsOfView) -> list["MarginCall"]:
            start = start_of_period(since, view)
            return margin_calls(view, account, start, unmet=unmet, offset=offset, limit=limit)

        require_page(offset, limit)
        return self._read(query, when)

    def call_notices(self, account: str | None = None, **when: Unpack[When]) -> list["CallNotice"]:
        """The text to send to each account that has an unmet call and has not been notified."""
        from projections.compliance.owed_calls import call_notices

        return self._read(lambda view: call_notices(view, account), when)

    def call_history(
        self,
        account: str,
        *,
        call: int | None = None,
        since: Moment | None = None,
        **when: Unpack[When],
    ) -> list["CallStep"]:
        """Each step in the life of an account's calls, or of the one whose `sequence` is `call`."""
        from projections.compliance.call_history import call_history

        require_number("call", call, 1)
        return self._read(
            lambda it: call_history(it, account, start_of_period(since, it), call), when
        )

    def deliveries(
        self,
        symbol: str | None = None,
        *,
        account: str | None = None,
        spot: int | None = None,
        **when: Unpack[When],
    ) -> list["DeliveryLot"]:
        """What delivery would do to each open position as things stand, and what it has done."""
        from projections.compliance.deliveries import delivery_lots

        require_number("spot", spot, 1)
        symbol = optional_symbol(symbol)
        return self._read(lambda it: delivery_lots(it, one_or_all(it, account), symbol, spot), when)

    def stress(
        self, moves: Moves = (), *, limit_days: int | None = None, **when: Unpack[When]
    ) -> list["StressedAccount"]:
        """Every holder after `moves`, such as {"GB": "-10%"} or ["GB=-10%"].

        Any other product has `limit_days` in the direction that is worse for each holder.
        """
        from commands.queries.scenarios import scenario_of
        from projections.compliance.stress import stressed_accounts

        scenario = scenario_of(moves, limit_days)
        if scenario is None:
            raise InputError("stress.no_scenario", field="moves")
        return self._read(lambda view: stressed_accounts(view, scenario), when)

    def exposure(
        self,
        moves: Moves = (),
        *,
        limit_days: int | None = None,
        product: str | None = None,
        **when: Unpack[When],
    ) -> list["Exposure"]:
        """The broker's totals: one row for a scenario as `stress` takes it, or else a curve.

        The curve moves `product`, by default every product, from -30% to 30%.
        """
        from commands.queries.scenarios import scenario_of
        from projections.compliance.stress import exposure_curve, exposure_of, stressed_accounts

        scenario, product = scenario_of(moves, limit_days), optional_symbol(product)
        if scenario is None:
            return self._read(lambda view: exposure_curve(view, product), when)
        if product is not None:
            raise InputError("stress.curve_or_scenario", field="product")
        return [exposure_of(self._read(lambda it: stressed_accounts(it, scenario), when))]
