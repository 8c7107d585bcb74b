"""Set IME_LEDGER_SHUFFLES to a number of histories, or to a range of seeds such as 100-200."""

import os
from random import Random

import pytest
from pydantic import BaseModel

from commands import Ledger, models
from commands.writing.parsing import parse_command
from ledger.commands import MODELS
from tests.model.mistakes.answers import assert_same, assert_sound
from tests.model.shuffled.commands import AFTER, CLOCK, DAYS, GENERATORS, Draw
from tests.model.shuffled.feeding import Shuffled, feed_in_order
from tests.model.shuffled.queries import NOT_COMPARED, all_queries, answers

SEEDS = range(*map(int, os.environ.get("IME_LEDGER_SHUFFLES", "4").split("-")))

# A command is accepted or refused by what is known when it arrives. So time order can refuse one
# that the shuffled ledger took, but only for these reasons. It is then cancelled there too.
JUDGED_ON_ARRIVAL = {
    # A late status, movement or price cannot take back money that has left.
    "withdraw": {"account.closed", "account.frozen", "account.not_enough_free"},
    # The fills came after the close, and are left to the next one that has a price.
    "close_day": {"close.price_missing"},
    # A last day counts as skipped only once a later day is closed.
    "correct_price": {"close.not_closed"},
    # These arrived before the fills and prices that they are dated after.
    "list_contract": {"contract.edition_would_alter_the_past", "contract.used_outside_days"},
    "set_terms": {"terms.would_alter_the_past"},
    # The terms that give its fees are dated after it, and hold from an earlier day.
    "trade": {"terms.fees_unknown"},
    # Only fills and settlement prices keep a listing from losing days.
    **dict.fromkeys(
        ("mark_price", "market_trade", "opening_auction", "set_open_interest"),
        frozenset({"contract.not_trading"}),
    ),
    # What they are about is dated after them, or was cancelled.
    **dict.fromkeys(("mark_liquidation", "review_finding"), frozenset({"target.unknown"})),
}
MOST_ATTEMPTS = 10


def fed_with_what_stands(shuffled, folder):
    for attempt in range(MOST_ATTEMPTS):
        right = Ledger(folder / f"right-{attempt}.db")
        errors = feed_in_order(right, shuffled.uncancelled())
        if not errors:
            return right
        right.close()
        # The later refusals may only follow from the first.
        command_id, error = next(iter(errors.items()))
        kind = next(it["type"] for it in shuffled.recorded if it["id"] == command_id)
        assert error.code in JUDGED_ON_ARRIVAL.get(kind, ()), (command_id, error.code)
        shuffled.cancel([command_id])
    pytest.fail(f"time order still refuses commands after {MOST_ATTEMPTS} attempts")


def check_history(db, folder, seed):
    draw = Draw(Random(seed))
    times = [f"{day} {draw.one_of('12:00', *CLOCK)}" for day in (draw.day(), draw.day())]
    times += [f"{draw.day()} 12:00", draw.one_of(*DAYS), f"{AFTER} 12:00"]
    with Ledger(db) as books:
        shuffled = Shuffled(books, draw)
        shuffled.play(extra=50, mistakes=24)
        with fed_with_what_stands(shuffled, folder) as right:
            assert_same(answers(books, times), answers(right, times))
        assert_sound(books)


@pytest.mark.parametrize("seed", SEEDS)
def test_shuffled_commands_give_the_answers_of_the_right_ones_in_order(sqlite_db, tmp_path, seed):
    check_history(sqlite_db, tmp_path, seed)


def test_they_do_so_on_postgresql(new_postgres, tmp_path):
    check_history(new_postgres(), tmp_path, "postgresql")


def test_every_type_of_command_is_drawn_and_gets_recorded(tmp_path):
    assert GENERATORS.keys() == MODELS.keys()
    unrecorded = set(MODELS)
    for seed in range(20):
        with Ledger(tmp_path / f"{seed}.db") as books:
            shuffled = Shuffled(books, Draw(Random(seed)))
            shuffled.play(extra=100, mistakes=4)
        unrecorded -= {command["type"] for command in shuffled.recorded}
        if not unrecorded:
            break
    assert unrecorded == set()


def test_every_optional_field_is_both_given_and_left_out():
    draw, seen = Draw(Random(0)), set()
    for kind in list(GENERATORS) * 60:
        target = {"target": "any"} if "target" in MODELS[kind].model_fields else {}
        seen.update(uses_of_fields(parse_command(draw.command(kind, **target))))
    optional = {
        (declarer(model, name), name)
        for model in vars(models).values()
        if isinstance(model, type) and issubclass(model, BaseModel)
        if model.__module__ == models.Command.__module__
        for name, field in model.model_fields.items()
        if not field.is_required() and name != "type"
    }
    assert optional
    assert {(*field, is_given) for field in optional for is_given in (True, False)} - seen == set()


def test_only_queries_that_exist_are_excused():
    assert NOT_COMPARED.keys() <= all_queries()


def uses_of_fields(model):
    """Each field of a command and of its parts, and whether it was given."""
    for name, value in model:
        yield declarer(type(model), name), name, name in model.model_fields_set
        for part in value if isinstance(value, tuple) else [value]:
            if isinstance(part, BaseModel):
                yield from uses_of_fields(part)


def declarer(model, name):
    """A field that many commands inherit has to be drawn for only one of them."""
    return next(it for it in model.__mro__ if name in vars(it).get("__annotations__", ())).__name__
