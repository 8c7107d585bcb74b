"""Every account's statement for a period, as of the same two times: in a folder, or as a zip."""

import io
import re
from contextlib import ExitStack
from hashlib import sha256
from os import PathLike
from pathlib import Path
from typing import Unpack
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from commands.facade import Ledger
from commands.presenting.as_of import AsOf, fix_times
from commands.query_arguments import Moment, When, require_choice
from ledger.atomic_files import PRIVATE, require_new, write_new
from ledger.progress import Progress, silently
from ledger.wording import Language, say
from projections.accounts.spreadsheets import Document
from projections.accounts.statements.rendering import FileFormat, render

_PLAIN_CODE = re.compile(r"[A-Z0-9_-]{1,64}")
_PRIVATE_FOLDER = 0o700


def write_statements(
    books: Ledger,
    folder: str | PathLike[str],
    /,
    *,
    since: Moment | None = None,
    form: FileFormat = "xlsx",
    language: Language = "en",
    customer_copy: bool = False,
    progress: Progress | None = None,
    **when: Unpack[When],
) -> dict[str, Path]:
    """Write every account's file or none, and give them by account. No file is replaced."""
    view = _fixed_times(books, form, language, when)
    names = _file_names(books, view, form)
    paths = {account: Path(folder, name) for account, name in names.items()}
    with ExitStack() as undo:
        if not Path(folder).is_dir():
            Path(folder).mkdir(_PRIVATE_FOLDER, parents=True)
            undo.callback(Path(folder).rmdir)
        for path in paths.values():
            require_new(path)
        doing = say("statement.writing", language)
        for account in (progress or silently)(paths, len(paths), doing):
            found = books.statement(account, since=since, customer_copy=customer_copy, **view.when)
            write_new(paths[account], render(found, form, language).content, PRIVATE)
            undo.callback(paths[account].unlink)
        undo.pop_all()
    return paths


def statements_zip(
    books: Ledger,
    form: FileFormat,
    language: Language,
    /,
    *,
    since: Moment | None = None,
    customer_copy: bool = False,
    **when: Unpack[When],
) -> Document:
    view, file = _fixed_times(books, form, language, when), io.BytesIO()
    with ZipFile(file, "w") as archive:
        for account, name in _file_names(books, view, form).items():
            found = books.statement(account, since=since, customer_copy=customer_copy, **view.when)
            # A ZipInfo has no time of writing, so the same statements give the same bytes.
            archive.writestr(ZipInfo(name), render(found, form, language).content, ZIP_DEFLATED)
    return Document(file.getvalue(), f"statements-{view.compact_day}.zip")


def statements_as_of(books: Ledger, when: When) -> AsOf:
    """As for a single statement, a known time in the past is the default end of the period."""
    view = fix_times(books, when)
    is_in_the_past = when.get("known_at") is not None or when.get("known_seq") is not None
    if is_in_the_past and when.get("at") is None and (known_at := view.known_at(books)):
        return view._replace(at=known_at)
    return view


def _fixed_times(books: Ledger, form: FileFormat, language: Language, when: When) -> AsOf:
    require_choice("format", form, FileFormat)
    require_choice("language", language, Language)
    return statements_as_of(books, when)


def _file_names(books: Ledger, view: AsOf, form: FileFormat) -> dict[str, str]:
    return {
        it.account: f"statement-{_in_a_file_name(it.account)}-{view.compact_day}.{form}"
        for it in books.accounts(**view.when)
    }


def _in_a_file_name(account: str) -> str:
    """A file name for the code that is unique even where the file system ignores case."""
    if _PLAIN_CODE.fullmatch(account):
        return account
    readable = re.sub(r"[^A-Za-z0-9-]+", "_", account)[:40]
    return f"{readable}.{sha256(account.encode()).hexdigest()[:16]}"
