"""How the forms are grouped, and which are recorded without a preview."""

from commands.access.roles import Principal
from ledger.commands import MODELS

_GROUPS = {
    "cash": "deposit withdraw adjust",
    "customers": "open_account amend_account set_account_status set_discount",
    "trading": "trade carry_in transfer_position set_limit declare_hedge",
    "day": "close_day set_margin market_trade mark_price set_open_interest opening_auction",
    "compliance": "notify_call mark_liquidation review_finding",
    "delivery": "delivery_notice set_certificates settle_delivery",
    "corrections": "cancel correct_price",
    "market": "list_contract set_calendar set_terms amend_terms set_minted save_layout",
    "control": "lock_period set_approvals approve reject",
}

# These are recorded without a preview, unless they are dated before the last close.
ROUTINE = frozenset(
    {
        "open_account",
        "deposit",
        "withdraw",
        "set_limit",
        "declare_hedge",
        "set_certificates",
        "delivery_notice",
        "notify_call",
        "reject",
    }
)


def forms_for(principal: Principal) -> dict[str, list[str]]:
    """The types that a role may record, by group. One that no group names is under `other`."""
    groups = {group: kinds.split() for group, kinds in _GROUPS.items()}
    named = {kind for kinds in groups.values() for kind in kinds}
    groups["other"] = [kind for kind in MODELS if kind not in named]
    return {
        group: allowed
        for group, kinds in groups.items()
        if (allowed := [kind for kind in kinds if kind in MODELS and principal.may_run(kind)])
    }
