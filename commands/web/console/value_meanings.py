"""Asking the user what a file's unknown columns hold, and what its unknown words mean."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from pydantic import TypeAdapter, ValidationError

from commands.imports.tables.cells.text import text_of
from commands.imports.tables.problems import FileError
from ledger.errors import InputError
from ledger.wording import Message

Meanings = dict[str, dict[str, str]]


class Question(NamedTuple):
    """What a word in a field means or, if there is a `column` number, what that column holds."""

    field: str
    word: str
    choices: tuple[str, ...]
    column: int = 0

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
            values.setdefault(question.field, {})[question.word] = meaning
    return values


def as_columns(answers: Mapping[Question, str]) -> dict[str, str]:
    """Two columns that are given one field are both named, so that the reader asks which."""
    numbers: dict[str, list[str]] = {}
    for question, field in answers.items():
        if field and question.column:
            numbers.setdefault(field, []).append(str(question.column))
    return {field: ",".join(each) for field, each in numbers.items()}


def questions_in(refusal: InputError | None) -> Iterable[Question]:
    if refusal and refusal.code == "file.no_column":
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
            return Question(figures["name"], text_of(figures["mark"]), ("done", "void"))
        case "evidence.unknown_status":
            return Question(figures["name"], text_of(figures["text"]), ("done", "void"))
        case "evidence.may_be_balance":
            return Question("balance", text_of(figures["text"]), ("balance", "movement"))
    return None
