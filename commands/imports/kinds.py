"""The kinds of file. They are described in words/kinds.toml and words/fields.toml."""

from typing import Literal, get_args

from commands.imports.tables.schema import Field, FieldType, Schema
from commands.imports.words import word_file
from ledger.wording import Message

ImportKind = Literal["prices", "board", "trades", "cash", "accounts", "tape", "opening"]


def fields_of(kind: str, *names: str) -> tuple[Field, ...]:
    entries = word_file("fields")["common"] | word_file("fields").get(kind, {})
    return tuple(
        Field(it, **entries[it] | {"type": FieldType(entries[it]["type"])}) for it in names
    )


def _schema(kind: str) -> Schema:
    kind = "clearing" if kind == "opening" else kind
    entry = word_file("kinds")[kind]
    resolved = {
        "name": Message(entry["name"]),
        "fields": fields_of(kind, *entry["fields"]),
        "trade_file_fields": fields_of("trades", *entry.get("trade_file_fields", ())),
    }
    return Schema(**entry | resolved)


SCHEMAS: dict[ImportKind, Schema] = {kind: _schema(kind) for kind in get_args(ImportKind)}
CLEARING = SCHEMAS["opening"]
