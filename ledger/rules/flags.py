"""Flags: a rule that a fact broke, with the offending figure and the rule's bound.

A fact that has happened is recorded whatever it breaks. Its flags are stored with it as figures;
the words are made when they are read.
"""

from typing import NamedTuple

from ledger.errors import InputError
from ledger.times import datetime_of
from ledger.wording import Language, entry_of, say


class Flag(NamedTuple):
    rule: str
    symbol: str = ""
    figure: int = 0
    bound: int = 0

    @property
    def code(self) -> str:
        """The public reason. Several rules can share one."""
        return CODES[self.rule]

    @property
    def message(self) -> str:
        return self.words()

    def words(self, language: Language = "en") -> str:
        code, figures = f"flag.{self.rule}", self._asdict()
        if "{time}" in (entry_of(code) or {}).get(language, ""):  # The bound is an instant.
            figures["time"] = datetime_of(self.bound)
        return say(code, language, **figures)


def rules_with_code(code: str | None) -> list[str]:
    """The rules behind one public reason, or all rules."""
    rules = [rule for rule, its_code in CODES.items() if code in (None, its_code)]
    if not rules:
        codes = list(dict.fromkeys(CODES.values()))
        raise InputError("query.unknown_finding", field="code", given=code, codes=codes)
    return rules


CODES = {
    "account_closing_only": "account_status",
    "account_frozen": "account_status",
    "account_closed": "account_status",
    "moved_since_closed": "account_status",
    "transfer_uncovered": "transfer",
    "fee_mismatch": "fee_mismatch",
    "reference_repeated": "possible_duplicate",
    "reference_moved": "possible_duplicate",
    "payment_moved": "possible_duplicate",
    "look_alike": "possible_duplicate",
    "early_close": "early_close",
    "days_passed": "skipped_days",
    "priced_in_part": "partial_prices",
    "spot_far": "spot_price",
    "cap": "position_limit",
    "cap_unknown": "position_limit",
    "total_cap": "position_limit",
    "margin": "margin",
    "margin_unknown": "margin",
    "margin_below_formula": "margin_below_formula",
    "order_size": "order_size",
    "tick": "tick",
    "above_band": "price_band",
    "below_band": "price_band",
    "settled_without_band": "price_band",
    "not_trading": "market_closed",
    "closed_day": "market_closed",
    "before_hours": "market_closed",
    "after_hours": "market_closed",
    "halted": "market_closed",
    "pre_opening": "market_closed",
    "close_on_closed_day": "non_working_day",
    "price_mismatch": "price_mismatch",
    "price_move": "price_move",
    "no_final_price": "final_price",
    "listing_superseded": "listing_superseded",
    "over_minted": "open_interest",
    "forced_withdrawal": "forced_withdrawal",
    "overdrawn": "forced_withdrawal",
    "late_means": "late_means",
    "spent_since": "delivery_overdraws",
    "notice_early": "notice_early",
    "notice_late": "notice_late",
    "notice_after_delivery": "notice_after_delivery",
    "limit_ignored": "limit_ignored",
    "call_restated": "call_restated",
}
