"""When a flag no longer applies, because the price, deadline or gap behind it has changed."""

from ledger.market import MarketView
from ledger.rules.delivery import notice_flags
from ledger.rules.flags import Flag
from ledger.rules.margin_rate import published_margin_flags
from ledger.series import PRICE_REVIEW, PUBLISHED_MARGIN, SETTLEMENT
from ledger.times import Instant, day_of

PRICE_RULES = ("price_mismatch", "price_move")


def has_lapsed(flag: Flag, at: Instant, sequence: int, market: MarketView) -> bool:
    """`at` and `sequence` are those of the flagged event."""
    symbol = flag.symbol
    if flag.rule in PRICE_RULES and _is_repriced(symbol, at, sequence, market):
        return True
    match flag.rule:
        case "price_move":
            before = market.settlement_before(symbol, day_of(at))
            return before is None or before.value.price != flag.bound
        case "notice_early" | "notice_late":
            return flag not in notice_flags(market, symbol, flag.figure)
        case "margin_below_formula":
            margins = market.facts.between(PUBLISHED_MARGIN, symbol)
            own = (it for it in margins if it.sequence == sequence)
            return not any(published_margin_flags(market, symbol, it.value, it.at) for it in own)
        case "no_final_price":
            return market.settlement_on(symbol, day_of(flag.bound)) is not None
        case "days_passed":
            days = market.calendar.working_days_between(day_of(flag.bound - 1), day_of(at))
            return all(map(market.close_of, days))
        case "priced_in_part":
            trading = market.symbols_trading(day_of(at), symbol)
            return all(market.settlement_at(each, at) for each in trading)
    return False


def _is_repriced(symbol: str, at: Instant, sequence: int, market: MarketView) -> bool:
    """Whether a later event has stated or reviewed the price of the close at `at`."""
    prices = market.facts.between(SETTLEMENT, symbol, at - 1, at)
    reviews = market.facts.between(PRICE_REVIEW, symbol, at - 1, at)
    # The last fact is the one in force. A correction that it overrides changes nothing.
    return any(facts and facts[-1].sequence > sequence for facts in (prices, reviews))
