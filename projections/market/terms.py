"""A product's terms, as the log has them."""

from dataclasses import dataclass
from datetime import datetime

from ledger.series import TERMS
from ledger.terms import Terms
from ledger.times import datetime_of
from projections.as_of.view import AsOfView


@dataclass(frozen=True)
class RecordedTerms:
    """`terms` is what `set_terms` takes. They apply from `since`, by the event at `sequence`."""

    terms: Terms
    since: datetime
    sequence: int


def terms_in_force(view: AsOfView, edition: str) -> RecordedTerms | None:
    found = view.market.facts.latest(TERMS, edition, view.at)
    return RecordedTerms(found.value, datetime_of(found.at), found.sequence) if found else None
