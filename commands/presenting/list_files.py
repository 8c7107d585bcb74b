"""Any list as a spreadsheet, with its two times and its filters above the table."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import Any, cast, get_args

from commands.facade import Ledger
from commands.presenting.as_of import AsOf, fix_times
from commands.presenting.columns import ListColumn
from commands.presenting.labels import label
from commands.presenting.list_definition import SINCE, ListDefinition, Parameter, SheetFormat
from commands.presenting.lists import LISTS
from commands.presenting.sheets import SheetTable, spreadsheet
from commands.presenting.trial_balance import BOOK_NAME, balance_table
from commands.queries.arguments import When, require_choice
from ledger.atomic_files import PRIVATE, new_file, write_new
from ledger.errors import InputError
from ledger.times import datetime_of, day_of, parse_since
from ledger.wording import Language, entry_of, say
from projections.accounts.spreadsheets import Document

_TRIAL_BALANCE = "trial_balance"


def write_list(
    books: Ledger,
    name: str,
    output: str | PathLike[str],
    /,
    *,
    language: Language = "en",
    **arguments: Any,
) -> None:
    """Write what the method `name` gives for `arguments` to a new .xlsx or .csv file."""
    form = _format_of(Path(output))
    with new_file(Path(output), PRIVATE) as draft:
        draft.write_bytes(list_document(books, name, form, language, **arguments).content)


def write_table(
    books: Ledger,
    name: str,
    columns: Sequence[ListColumn],
    rows: Sequence[Any],
    when: When,
    output: Path,
    language: Language,
) -> None:
    """As `write_list`, for rows that no declared list gives, such as a reconciliation's breaks."""
    view, tables = fix_times(books, when), [SheetTable(_words(name, language), columns, rows)]
    facts, form = _times(books, view, language), _format_of(output)
    write_new(output, spreadsheet(name, view.at, facts, tables, form, language).content, PRIVATE)


def list_document(
    books: Ledger,
    name: str,
    form: SheetFormat,
    language: Language,
    /,
    *,
    customer_copy: bool = False,
    **arguments: Any,
) -> Document:
    """`name` is a declared list or the trial balance, and `arguments` are its method's."""
    require_choice("format", form, SheetFormat)
    require_choice("language", language, Language)
    if name not in (names := [*LISTS, _TRIAL_BALANCE]):
        raise InputError("query.bad_choice", field="name", choices=names, given=name)
    definition = LISTS.get(name)
    axes = cast("When", {axis: arguments.pop(axis, None) for axis in When.__annotations__})
    view = fix_times(books, definition.bounded(axes) if definition else axes)
    found = getattr(books, name)(**arguments, **view.when)
    facts = _times(books, view, language)
    if definition is None:
        facts |= _filters([SINCE], arguments, language)
        columns, rows = balance_table(found, language)
        tables = [SheetTable(_words(name, language), [*columns, BOOK_NAME], rows)]
    else:
        totals = definition.totals(found) if definition.totals else {}
        facts |= _filters(definition.parameters, arguments, language)
        facts |= {label(key, language): total for key, total in totals.items()}
        tables = _tables(definition, found, language)
    if customer_copy:
        tables = [it._replace(columns=list(map(_for_customer, it.columns))) for it in tables]
    return spreadsheet(name.replace("_", "-"), view.at, facts, tables, form, language)


def _format_of(path: Path) -> SheetFormat:
    form = path.suffix[1:].lower()
    if form not in get_args(SheetFormat):
        raise InputError("sheet.unknown_format", field="output", path=str(path))
    return cast("SheetFormat", form)


def _times(books: Ledger, view: AsOf, language: Language) -> dict[str, object]:
    return {
        label("axis_at", language): view.at,
        label("known_seq", language): view.known_seq,
        label("known_at", language): view.known_at(books),
    }


def _tables(definition: ListDefinition, rows: list[Any], language: Language) -> list[SheetTable]:
    tables = [SheetTable(_words(definition.name, language), definition.columns, rows)]
    if definition.parts:
        attribute, own_columns = definition.parts
        columns = [_of_pair(0, definition.columns[0]), *(_of_pair(1, it) for it in own_columns)]
        pairs = [(row, part) for row in rows for part in getattr(row, attribute)]
        tables.append(SheetTable(_words(attribute, language), columns, pairs))
    return tables


def _of_pair(side: int, column: ListColumn) -> ListColumn:
    return ListColumn(
        column.heading, lambda pair: column.of(pair[side]), is_internal=column.is_internal
    )


def _for_customer(column: ListColumn) -> ListColumn:
    """An internal column stays, empty, because a program may count the columns."""
    return column._replace(value=lambda _: None) if column.is_internal else column


def _filters(
    parameters: Sequence[Parameter], arguments: Mapping[str, Any], language: Language
) -> dict[str, object]:
    """The filters that were given, so that a filtered list is not mistaken for the whole."""
    return {
        _words(each.name, language): _filter_value(each, value)
        for each in parameters
        if (value := arguments.get(each.name)) not in (None, each.default)
    }


def _filter_value(parameter: Parameter, value: Any) -> object:
    if parameter.kind is datetime and parameter.name in ("since", "until"):
        start = parse_since(value)
        return datetime_of(start) if parameter.name == "since" else day_of(start)
    return ", ".join(map(str, value)) if isinstance(value, list | tuple) else value


def _words(name: str, language: Language) -> str:
    """The title of a list or a parameter, or its name if the catalogue has none."""
    code = next(filter(entry_of, (f"sheet.{name}", f"word.{name}")), None)
    return say(code, language) if code else name
