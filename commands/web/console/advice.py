"""Advice that can be followed on a page.

The catalogue names flags, commands and JSON fields. A page has labelled fields and forms for them.
"""

import re
from collections.abc import Callable

from commands.imports.tables.options import ReadOptions
from commands.imports.tables.problems import FileError
from commands.web.console.forms import labels
from commands.web.console.forms.shapes import fields_of
from commands.writing.parsing import MODELS
from ledger.errors import InputError
from ledger.wording import Language, Message, entry_of, said, say

_FLAGS = {
    "--column": "setting.columns",
    "--default": "setting.defaults",
    "--unit": "word.unit",
    "--mapping": "word.mapping",
    "--skip": "console.skip",
    "--at": "console.report_time",
}
_PAGES = {"`ime-ledger accounts`": "word.accounts", "`ime-ledger history`": "word.audit"}
_CHOICES = {shape.name: shape.choices for shape in fields_of(ReadOptions)}

# What stands in quotes is a user's own text. It is matched first, so that it stays as it is.
_QUOTED = r"(?<!\w)'.*?'(?!\w)"
_FLAG = re.compile(rf"{_QUOTED}|(?P<name>--[a-z][a-z-]*)(?: (?P<value>[a-z][a-z_-]*\b(?!=)))?")
_NAME = re.compile(rf"{_QUOTED}|(?P<name>`[a-z_ -]+`|\b[a-z]+(?:_[a-z]+)+\b)")


def about_a_file(text: object, language: Language) -> str:
    """A refusal or a note, with settings and forms in place of flags and names of commands."""
    if isinstance(text, FileError):
        text = FileError(it._replace(message=_reworded(it.message)) for it in text.problems)
    elif isinstance(text, InputError) and (code := _own_code(text.code)):
        text = Message(code, **text.figures)
    labelled = _replace(_FLAG, said(text, language), lambda it: _setting(it, language))
    return _replace(_NAME, labelled, lambda it: _place(it[0], language))


def about_a_form(refusal: InputError, kind: str, language: Language) -> str:
    """A refusal, with titles and labels in place of the names of commands and their fields."""
    code = _own_code(refusal.code)
    text = say(code, language, **refusal.figures) if code else refusal.words(language)
    return _replace(_NAME, text, lambda it: _title(it[0], kind, language))


def _reworded(message: str) -> str:
    if isinstance(message, Message) and (code := _own_code(message.code)):
        return Message(code, **message.figures)
    return message


def _own_code(code: str) -> str | None:
    """Where a page has a remedy of its own, advice.toml has the whole sentence."""
    own = f"advice.{code.replace('.', '_')}"
    return own if entry_of(own) else None


def _replace(names: re.Pattern[str], text: str, by: Callable[[re.Match[str]], str | None]) -> str:
    return names.sub(lambda found: (found["name"] and by(found)) or found[0], text)


def _setting(found: re.Match[str], language: Language) -> str | None:
    name, value = found["name"].removeprefix("--").replace("-", "_"), found["value"]
    code = _FLAGS.get(found["name"], f"setting.{name}")
    if not entry_of(code):
        return None
    label = say(code, language)
    if value in _CHOICES.get(name, ()):
        choice = labels.choice_label(value, language)
        return say("advice.choice", language, label=label, choice=choice)
    return " ".join(filter(None, [say("advice.label", language, label=label), value]))


def _place(text: str, language: Language) -> str | None:
    """The page or the form that does what a verb or a command does."""
    name = text.strip("`")
    if text in _PAGES:
        return say("advice.page", language, label=say(_PAGES[text], language))
    if name in MODELS:
        return say("advice.form", language, label=labels.title(name, language))
    return None


def _title(text: str, kind: str, language: Language) -> str | None:
    if place := _place(text, language):
        return place
    if (name := text.strip("`")) in MODELS[kind].model_fields:
        return say("advice.label", language, label=labels.field_label(kind, name, language))
    return None
