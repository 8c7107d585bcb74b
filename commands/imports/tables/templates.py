"""Starting points for a user: a blank table, and a mapping file to fill in."""

from commands.imports.tables.layout import Field, FieldType, Layout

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
{own}
# For each field: its header in your file, its column's number, or "" to leave it unread.
[columns]"""


def blank_table(layout: Layout, *, in_persian: bool) -> str:
    """Give only a header row, since a sample row could be imported by mistake."""
    fields = [field for field in layout.fields if field.name not in layout.not_in_template]
    return ",".join(_persian(field) if in_persian else field.name for field in fields) + "\n"


def blank_mapping(layout: Layout) -> str:
    own = "".join(f"# {_EXAMPLES[setting]}\n" for setting in layout.settings)
    lines = [_MAPPING_HEAD.format(name=layout.name, own=own)]
    for field in layout.fields:
        known = ", ".join(filter(None, (field.headers, field.fallback_headers)))
        lines += [f'# {field.name} = "{_persian(field)}"', f"#   recognised: {known}"]
    when = next(it.name for it in layout.fields if it.type in {FieldType.DATE, FieldType.TIME})
    example = f'# {when} = "1402/01/20"'
    lines += ["", "# Values for rows that give none.", "[defaults]", example]
    for field in layout.fields:
        if field.choices:
            lines += ["", "# Your file's own words, and what each means.", f"[values.{field.name}]"]
            lines += [f'# "{n}" = "{value}"' for n, value in enumerate(field.choices, start=1)]
    return "\n".join(lines) + "\n"


def _persian(field: Field) -> str:
    return field.headers.partition(",")[0]
