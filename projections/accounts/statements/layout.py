"""A statement laid out once, in one language, for every format to draw."""

from datetime import datetime
from operator import attrgetter
from typing import NamedTuple

from ledger.text import printable
from ledger.times import format_time
from ledger.wording import Language, say
from projections.accounts.statements.statement import Movement, Statement


class Arithmetic(NamedTuple):
    """Each line is a label in the statement's language, and a sum that reads left to right."""

    lines: list[tuple[str, str]]

    def as_text(self) -> list[str]:
        return [f"{label}: {formula}" for label, formula in self.lines]


# Text here holds no control characters.
Cell = str | int | Arithmetic | None


class Section(NamedTuple):
    """A table, or without headings a list of labels and values."""

    title: str
    headings: list[str]
    rows: list[list[Cell]]


def sections(statement: Statement, language: Language) -> list[Section]:
    def word(key: str) -> str:
        return say(f"word.{key}", language)

    def fields(source: object, *names: str) -> list[list[Cell]]:
        return [[word(name), _cell(getattr(source, name))] for name in names]

    def balance(name: str, at: datetime) -> list[Cell]:
        return [format_time(at), word(name), *[None] * 4, getattr(statement, name), *[None] * 3]

    movements = [
        balance("opening_balance", statement.since),
        *(_movement(each, language) for each in statement.movements),
        balance("closing_balance", statement.until),
    ]
    columns = "time cause symbol quantity price amount balance sequence arithmetic note"
    held = ["symbol", "quantity", "price", "value", "unrealised"]
    closing = statement.closing
    margin = fields(closing, "equity", "required_margin", "maintenance_margin")
    margin.append([word("status"), say(_status_code(closing.status), language)])
    certificates = say("kind.certificates", language)
    margin += [[f"{certificates} {code}", n] for code, n in closing.certificates.items()]
    header = fields(statement, "account", "name", "since", "until", "known_seq", "known_at")
    positions = [[getattr(each, name) for name in held] for each in statement.positions]
    every = [
        Section(word("statement"), [], header),
        Section(word("movements"), list(map(word, columns.split())), movements),
        Section(word("positions"), list(map(word, held)), positions),
        _gains(statement, language),
        Section(word("margin_at_the_end"), [], margin),
        _corrections(statement, language),
    ]
    return [section for section in every if section.rows]


def _gains(statement: Statement, language: Language) -> Section:
    codes = ["word.symbol", "word.position"]
    codes += [f"gains.{name}" for name in ("average_price", "realised", "open", "fees")]
    return Section(
        say("gains.title", language),
        [say(code, language) for code in codes],
        [[getattr(gain, code.partition(".")[2]) for code in codes] for gain in statement.gains],
    )


def _corrections(statement: Statement, language: Language) -> Section:
    """Each correcting command once: when it was recorded, by whom and why.

    A customer's copy has no commands, so it lists each correcting event and its time.
    """
    firsts: dict[str | int, Movement] = {}
    for movement in statement.movements:
        if movement.is_correction:
            key = movement.command_id or movement.sequence
            first = firsts.setdefault(key, movement)
            if movement.reason and not first.reason:
                firsts[key] = movement
    columns = ["recorded", "cause", "sequence"]
    if any(it.command_id for it in firsts.values()):
        columns += ["actor", "why"]
    rows: list[list[str | int | datetime | None]] = [
        [it.recorded_at, _cause(it, language), it.sequence, it.actor, it.reason]
        for it in sorted(firsts.values(), key=attrgetter("sequence"))
    ]
    return Section(
        say("corrected.title", language),
        [say(f"word.{name}", language) for name in columns],
        [list(map(_cell, row[: len(columns)])) for row in rows],
    )


def _status_code(status: str) -> str:
    """A statement names a call in full, as its entries do."""
    return "kind.margin_call" if status == "margin_call" else f"word.{status}"


def _cause(movement: Movement, language: Language) -> str:
    keys = [movement.kind, movement.cause, "cancelled" if movement.is_cancelled else None]
    kind, *remarks = (say(f"kind.{key}", language) for key in keys if key)
    return kind + "".join(f" ({remark})" for remark in remarks)


def _movement(movement: Movement, language: Language) -> list[Cell]:
    lines = [
        (say(f"kind.{it.part}", language), f"{it.formula} = {it.amount:,}")
        for it in movement.workings
    ]
    return [
        format_time(movement.at),
        _cause(movement, language),
        movement.symbol,
        movement.quantity or None,
        movement.price,
        movement.amount,
        movement.balance,
        movement.sequence,
        Arithmetic(lines) if lines else None,
        _cell(movement.reason),
    ]


def _cell(value: str | int | datetime | None) -> Cell:
    if isinstance(value, datetime):
        return format_time(value)
    return printable(value) if isinstance(value, str) else value
