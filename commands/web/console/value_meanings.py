"""Asking the user what a file's unknown columns hold, and what its unknown words mean."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import islice, zip_longest
from pathlib import Path
from typing import NamedTuple

from pydantic import TypeAdapter, ValidationError

from commands.imports.kinds import SCHEMAS
from commands.imports.tables.cells.text import key_of, text_of
from commands.imports.tables.formats.detection import open_grids
from commands.imports.tables.headers.binding import header_candidates
from commands.imports.tables.headers.detection import filled_rows
from commands.imports.tables.options import ReadOptions
from commands.imports.tables.problems import FileError
from commands.imports.tables.schema import Schema
from commands.imports.words import means
from ledger.errors import InputError
from ledger.wording import Message

Meanings = dict[str, dict[str, str]]

_ROWS_SAMPLED = 2_000
_MOST_WORDS = 6  # A column with more holds names or descriptions.
_LABEL = re.compile(r"\D{1,30}|\d")
_STATUSES = ("done", "void")
_FIELD_BY_MEANING = dict.fromkeys(_STATUSES, "status") | {
    choice: it.name for schema in SCHEMAS.values() for it in schema.fields for choice in it.choices
}


class Question(NamedTuple):
    """What a word in a field means or, if there is a `column` number, what that column holds."""

    field: str
    word: str
    choices: tuple[str, ...]
    column: int = 0
    heading: str = ""
    """The header above a word whose field is not known yet. Its meaning then tells the field."""

    def as_text(self) -> str:
        """The value of the hidden field that sends the question back with its answer."""
        return _QUESTION.dump_json(self).decode()


_QUESTION = TypeAdapter(Question)


def answers_in(typed: Mapping[str, str]) -> dict[Question, str]:
    """Each question that a form carries, with the meaning chosen for it, if any."""
    try:
        return {
            _QUESTION.validate_json(text): typed.get(name.replace("word.", "meaning."), "")
            for name, text in typed.items()
            if name.startswith("word.")
        }
    except ValidationError:
        raise InputError("report.came_back_damaged") from None


def as_values(answers: Mapping[Question, str]) -> Meanings:
    values: Meanings = {}
    for question, meaning in answers.items():
        if meaning and not question.column:
            field = question.field or _FIELD_BY_MEANING.get(meaning, "")
            values.setdefault(field, {})[question.word] = meaning
    return values


def as_columns(answers: Mapping[Question, str]) -> dict[str, str]:
    """Two columns that are given one field are both named, so that the reader asks which."""
    numbers: dict[str, list[str]] = {}
    for question, field in answers.items():
        if field and question.column:
            numbers.setdefault(field, []).append(str(question.column))
    return {field: ",".join(each) for field, each in numbers.items()}


def words_below_header(path: Path, schema: Schema, options: ReadOptions) -> Iterator[Question]:
    """Ask about a file's unknown words while its columns are still unknown, to save a round."""
    with suppress(InputError), open_grids(path, options.encoding, options.sheet) as grids:
        header = header_candidates(grids, schema, options)[0]
        rows = (cells for number, cells in filled_rows(header.grid) if number > header.row)
        columns = list(zip_longest(*islice(rows, _ROWS_SAMPLED), fillvalue=""))
        fields = {at: name for name, found in header.indexes_by_field.items() for at in found}
        for index, (heading, cells) in enumerate(zip(header.headers, columns, strict=False)):
            words = [it for it in dict.fromkeys(map(text_of, cells)) if _LABEL.fullmatch(it)]
            for word in words if len(words) <= _MOST_WORDS else ():
                if choices := _possible_meanings(word, heading, fields.get(index), schema):
                    yield Question("", word, choices, heading=heading)


def _possible_meanings(
    word: str, heading: str, name: str | None, schema: Schema
) -> tuple[str, ...]:
    """Give nothing for a word that is known, or whose column holds no choice."""
    is_status = name == "status" or (name is None and means(heading, "status"))
    fields = [it for it in schema.fields if name in {None, it.name} and not is_status]
    if means(word, "done") or any(key_of(word) in it.meanings() for it in fields):
        return ()
    may_be_status = "status" in schema.control_columns and (is_status or name is None)
    choices = [choice for it in fields for choice in it.choices]
    return (*choices, *(_STATUSES if may_be_status else ()))


def lacks_a_column(refusal: InputError) -> bool:
    """Such a refusal lists the `fields` that have no column, and the `unknown` columns."""
    return refusal.code in {"file.no_column", "evidence.no_side"}


def questions_in(refusal: InputError | None) -> Iterable[Question]:
    if refusal and lacks_a_column(refusal):
        fields, unknown = tuple(refusal.figures["fields"]), refusal.figures["unknown"]
        return [Question("", header, fields, number) for number, header in unknown.items()]
    problems = refusal.problems if isinstance(refusal, FileError) else ()
    return filter(None, (_question_in(each.message) for each in problems))


def _question_in(message: str) -> Question | None:
    if not isinstance(message, Message):
        return None
    figures = message.figures
    match message.code:
        case "cell.unknown_word":
            choices = tuple(figures["choices"].split(", "))
            return Question(figures["name"], text_of(figures["text"]), choices)
        case "evidence.marked" | "evidence.order_among_fills":
            return Question(figures["name"], text_of(figures["mark"]), _STATUSES)
        case "evidence.unknown_status":
            return Question(figures["name"], text_of(figures["text"]), _STATUSES)
        case "evidence.may_be_balance":
            return Question("balance", text_of(figures["text"]), ("balance", "movement"))
    return None
