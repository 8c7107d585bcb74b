"""Asking the user what a file's unknown words for a side, a type or a status mean."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from pydantic import TypeAdapter, ValidationError

from commands.imports.tables.cells.text import text_of
from commands.imports.tables.problems import FileError
from ledger.errors import InputError
from ledger.wording import Message

Meanings = dict[str, dict[str, str]]


class Question(NamedTuple):
    field: str
    word: str
    choices: tuple[str, ...]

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


def as_values(answers: Mapping[Question, str], mapped: Meanings) -> Meanings:
    """Build `ReadOptions.values`. The user's answers override the mapping file."""
    values = {field: dict(words) for field, words in mapped.items()}
    for question, meaning in answers.items():
        if meaning:
            values.setdefault(question.field, {})[question.word] = meaning
    return values


def questions_in(refusal: InputError | None) -> Iterable[Question]:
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
