"""The kinds of file, as words/kinds.toml and words/fields.toml describe them, and blank files."""

from typing import Literal, get_args

from commands.imports.tables.schema import Field, Schema
from commands.imports.words import word_file
from ledger.wording import Message

ImportKind = Literal["prices", "board", "trades", "cash", "accounts", "tape", "opening"]
_EXAMPLES = {"direction": 'direction = "withdrawal"', "use_fees": "use_fees = true"}
_MAPPING_HEAD = """\
# How to read a file of {name}. Pass it with --mapping.
# Remove the # from the lines that you need; the rest is recognised without help.

# unit = "toman"
# date_order = "dmy"
# decimal_mark = "comma"
# encoding = "windows-1256"
# sheet = "Sheet1"
# timezone = "UTC"
# leave_out = "no-account"
{own}
# For each field: its header in your file, its column's number, or "" to leave it unread.
[columns]"""


def fields_of(kind: str, *names: str) -> tuple[Field, ...]:
    entries = word_file("fields")["common"] | word_file("fields").get(kind, {})
    return tuple(Field(name, **entries[name]) for name in names)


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


def blank_table(schema: Schema, *, in_persian: bool) -> str:
    """Give only a header row, since a sample row could be imported by mistake."""
    fields = [field for field in schema.fields if field.name not in schema.not_in_template]
    return ",".join(_persian(field) if in_persian else field.name for field in fields) + "\n"


def blank_mapping(schema: Schema) -> str:
    own = "".join(f"# {_EXAMPLES[setting]}\n" for setting in schema.settings)
    lines = [_MAPPING_HEAD.format(name=schema.name, own=own)]
    for field in schema.fields:
        known = ", ".join([*field.headers, *field.fallback_headers, *field.rare_headers])
        lines += [f'# {field.name} = "{_persian(field)}"', f"#   recognised: {known}"]
    when = next(it.name for it in schema.fields if it.type in {"date", "time"})
    example = f'# {when} = "1402/01/20"'
    lines += ["", "# Values for rows that give none.", "[defaults]", example]
    for field in schema.fields:
        if field.choices:
            lines += ["", "# Your file's own words, and what each means.", f"[values.{field.name}]"]
            lines += [f'# "{n}" = "{value}"' for n, value in enumerate(field.choices, start=1)]
    return "\n".join(lines) + "\n"


def _persian(field: Field) -> str:
    return (field.headers or field.fallback_headers)[0]
