"""A form with a file, and the settings for reading that file.

The preview page sends the file back in a hidden field. So the user confirms exactly what was
previewed, on any worker or machine, and the server stores nothing in between.
"""

from base64 import b64decode, b64encode
from contextlib import AbstractContextManager
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple, cast

from fastapi import HTTPException

from commands.imports.kinds import CLEARING, SCHEMAS, ImportKind
from commands.imports.tables.options import TEXT_SETTINGS, ReadOptions
from commands.query_arguments import whole_number
from commands.web.console import sessions
from commands.web.console.forms.filled_form import items_in
from commands.web.console.forms.shapes import fields_of
from commands.web.console.value_meanings import (
    Question,
    answers_in,
    as_columns,
    as_values,
    lacks_a_column,
    questions_in,
    words_below_header,
)
from commands.web.console.visit import Visit
from commands.web.request_bodies import temporary_file
from ledger.errors import InputError
from ledger.wording import Message

SETTINGS = [shape for shape in fields_of(ReadOptions) if shape.name in TEXT_SETTINGS]

_IMPORT_FLAGS = ("kind", "correct", "restate", "skip", "again", "replace", "keep")
_LARGEST_FORM = sessions.LARGEST_FORM + sessions.LARGEST_UPLOAD * 3 // 2  # Base64 is longer.

# A refused form may come back with both the kept file and a new one, and the two must fit.
_LARGEST_KEPT = sessions.LARGEST_UPLOAD // 3


class UploadForm(NamedTuple):
    """`typed` is every field but the files."""

    typed: dict[str, str]
    name: str = ""
    file: bytes = b""
    mapping: bytes = b""

    def options(self) -> ReadOptions:
        options = ReadOptions.from_mapping(self.mapping)
        options = options.with_text(self.typed | {"account_digits": ""})
        if digits := self.typed.get("account_digits"):
            try:
                options = options.updated(account_digits=whole_number(digits))
            except InputError:  # Its own message would be pydantic's, in English.
                raise InputError("setting.bad_account_digits", text=digits) from None
        answers = answers_in(self.typed)
        return options.updated(columns=as_columns(answers), values=as_values(answers))

    def questions(self, refusal: InputError | None) -> dict[Question, str]:
        """The questions already answered, followed by the new ones that `refusal` raises."""
        answered = {question: it for question, it in answers_in(self.typed).items() if it}
        asked = list(questions_in(refusal))
        if refusal and lacks_a_column(refusal):
            schema = SCHEMAS.get(cast("ImportKind", self.typed.get("kind")), CLEARING)
            with self.on_disk() as path:
                asked += words_below_header(path, schema, self.options())
        return answered | {it: "" for it in asked if it not in answered}

    def digest(self) -> str:
        """A fingerprint of all that decides what an import records."""
        flags = [self.typed.get(name, "") for name in _IMPORT_FLAGS]
        return sha256(repr([self.options().as_mapping(), *flags]).encode() + self.file).hexdigest()

    def skipped(self) -> list[str]:
        """The products to leave out."""
        return items_in(self.typed.get("skip", ""))

    def on_disk(self) -> AbstractContextManager[Path]:
        if not self.name:
            raise InputError("http.no_file", field="file")
        return temporary_file(self.file)

    def carried(self) -> dict[str, str]:
        """The hidden fields that send the same files again."""
        files = {"kept_file": self.file, "kept_mapping": self.mapping}
        return {"name": self.name} | {name: b64encode(it).decode() for name, it in files.items()}

    def kept(self) -> dict[str, str]:
        """Like `carried`, for a form on which the user can still choose another file."""
        return self.carried() if self.name and len(self.file) <= _LARGEST_KEPT else {}


async def read_upload(visit: Visit) -> UploadForm:
    form = await sessions.checked_form(visit.request, sessions.SESSION_COOKIE, _LARGEST_FORM)
    typed = {name: text for name, text in form.texts.items() if not name.startswith("kept_")}
    name = form.files["file"].name if "file" in form.files else typed.get("name", "")
    return UploadForm(typed, name, _content(form, "file"), _content(form, "mapping"))


def _content(form: sessions.SentForm, field: str) -> bytes:
    """The file that was chosen, or else the one that the form has kept."""
    chosen = form.files.get(field)
    try:
        content = chosen.content if chosen else b64decode(form.texts.get(f"kept_{field}", ""))
    except ValueError:
        raise InputError("report.came_back_damaged") from None
    if len(content) > sessions.LARGEST_UPLOAD:
        raise HTTPException(413, Message("http.file_too_large", most=sessions.LARGEST_UPLOAD))
    return content
