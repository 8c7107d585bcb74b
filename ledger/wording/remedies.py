"""Remedies: what a message tells the user to do, kept as data until it is shown.

An entry of the catalogue writes a remedy as `{@KIND:NAME}` or `{@KIND:NAME VALUE}`:

    In the entry                     By default               In the console
    {@option:unit toman}             --unit toman             “Unit: Toman”
    {@option:column type={number}}   --column type=3          “Columns” type=3
    {@command:open_account}          open_account             the form “Open an account”
    {@field:force_reason}            force_reason             the label of that field
    {@subcommand:accounts}           `ime-ledger accounts`    the page “Accounts”

The default words suit the command line, the API and Python. An entry point that offers the same
things under other names says a message inside `worded_by`.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple


class Remedy(NamedTuple):
    kind: str
    name: str
    value: str = ""


class RemedyWording:
    """The default words. An entry point overrides what it offers in another way."""

    def words_for(self, remedy: Remedy) -> str:
        kind, name, value = remedy
        match kind:
            case "option":
                return f"--{name} {value}".rstrip()
            case "subcommand":
                return f"`ime-ledger {name}`"
            case "command" | "field":  # without backticks, `to` would read as an ordinary word
                return name if "_" in name else f"`{name}`"
        raise LookupError(f"there is no kind of remedy named {kind}")

    def code_for(self, code: str) -> str:
        """The entry to say for `code`. It may be another, if the whole remedy is different."""
        return code


DEFAULT_WORDING = RemedyWording()

# A context variable, because messages nest, and `words` of a public error takes only a language.
current_wording = ContextVar("current_wording", default=DEFAULT_WORDING)


@contextmanager
def worded_by(wording: RemedyWording) -> Iterator[None]:
    previous = current_wording.set(wording)
    try:
        yield
    finally:
        current_wording.reset(previous)
