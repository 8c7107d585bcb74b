"""What each command does: a function from the books and the command to events, or to a refusal.

A decision is a generator. Its caller applies each event before it asks for the next, so a later
step reads books that include the earlier steps. A refusal is an `InputError`.
"""

from collections.abc import Callable
from typing import Any

from ledger.decisions import (
    accounts,
    approvals,
    cash,
    closing,
    compliance,
    contracts,
    delivery,
    files,
    fills,
    locks,
    market,
    terms,
    transfers,
)
from ledger.decisions.books import Books, Events
from ledger.times import Instant

# `cancel` is decided in two steps, so it is not here. See `cancelling.cancel`.
DECISIONS: dict[str, Callable[[Books, Any, Instant], Events]] = {
    "open_account": accounts.open_account,
    "amend_account": accounts.amend_account,
    "set_account_status": accounts.set_account_status,
    "set_discount": accounts.set_discount,
    "set_limit": accounts.set_limit,
    "declare_hedge": accounts.declare_hedge,
    "deposit": cash.deposit,
    "withdraw": cash.withdraw,
    "adjust": cash.adjust,
    "list_contract": contracts.list_contract,
    "set_calendar": contracts.set_calendar,
    "set_terms": terms.set_terms,
    "amend_terms": terms.amend_terms,
    "opening_auction": market.opening_auction,
    "market_trade": market.market_trade,
    "mark_price": market.mark_price,
    "set_open_interest": market.set_open_interest,
    "set_margin": market.set_margin,
    "set_minted": market.set_minted,
    "record_import": files.record_import,
    "confirm_facts": files.confirm_facts,
    "save_layout": files.save_layout,
    "trade": fills.trade,
    "carry_in": fills.carry_in,
    "transfer_position": transfers.transfer_position,
    "close_day": closing.close_day,
    "correct_price": closing.correct_price,
    "set_certificates": delivery.set_certificates,
    "delivery_notice": delivery.delivery_notice,
    "settle_delivery": delivery.settle_delivery,
    "notify_call": compliance.notify_call,
    "mark_liquidation": compliance.mark_liquidation,
    "review_finding": compliance.review_finding,
    "lock_period": locks.lock_period,
    "set_approvals": approvals.set_approvals,
    "approve": approvals.approve,
    "reject": approvals.reject,
}
