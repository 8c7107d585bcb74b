"""The guest token for the demo's console."""

from datetime import timedelta
from itertools import count

from commands.demo.market import LAST_DAY
from commands.demo.story import Story
from commands.facade import Ledger
from ledger.times import datetime_of, now

ACTOR = "demo"
FIRST_PAGE = f"/?at={LAST_DAY}"


def is_demo(books: Ledger) -> bool:
    """Whether the first event is the demo's. No later command can make a real ledger pass."""
    opening = next(iter(Story().weeks()))
    return [(it.actor, it.command_id) for it in books.events(limit=1)] == [(ACTOR, opening["id"])]


def guest_token(books: Ledger) -> str:
    """An operator's token for a day, which is listed and revoked like any other."""
    taken = {token.name for token in books.tokens()}
    name = next(name for number in count(1) if (name := f"guest-{number}") not in taken)
    return books.create_token(name, "operator", expires=datetime_of(now()) + timedelta(days=1))
