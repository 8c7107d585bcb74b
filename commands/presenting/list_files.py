"""Any list as a spreadsheet, with its two times and its filters above the table."""

from collections.abc import Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, cast, get_args

from commands.facade import Ledger
from commands.presenting.as_of import AsOf, fix_times
from commands.presenting.columns import ListColumn
from commands.presenting.labels import label, list_label
from commands.presenting.list_definition import ListDefinition, Parameter, SheetFormat
from commands.presenting.lists import LISTS
from commands.presenting.sheets import sheet_table, spreadsheet
from commands.presenting.trial_balance import BOOK_NAME, TRIAL_BALANCE, balance_table
from commands.query_arguments import When, require_choice, take_time_axes
from ledger.atomic_files import PRIVATE, new_file, write_new
from ledger.errors import InputError
from ledger.times import datetime_of, day_of, parse_since
from ledger.wording import Language
from projections.accounts.spreadsheets import Document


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
    view = fix_times(books, when)
    table = sheet_table(list_label(name, language), columns, rows, language)
    facts, form = _times(books, view, language), _format_of(output)
    write_new(output, spreadsheet(name, view, facts, [table], form, language).content, PRIVATE)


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
    definitions = LISTS | {TRIAL_BALANCE.name: TRIAL_BALANCE}
    if (definition := definitions.get(name)) is None:
        raise InputError("query.bad_choice", field="name", choices=list(definitions), given=name)
    view = fix_times(books, definition.bounded(take_time_axes(arguments)))
    rows = getattr(books, name)(**arguments, **view.when)
    facts = _times(books, view, language) | _filters(definition.parameters, arguments, language)
    if definition.totals:
        facts |= {label(key, language): total for key, total in definition.totals(rows).items()}
    tables = []
    for title, columns, table_rows in _contents(definition, rows, language):
        shown = list(map(_for_customer, columns)) if customer_copy else columns
        tables.append(sheet_table(list_label(title, language), shown, table_rows, language))
    return spreadsheet(definition.slug, view, facts, tables, form, language)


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


def _contents(
    definition: ListDefinition, rows: Any, language: Language
) -> Iterator[tuple[str, Sequence[ListColumn], Sequence[Any]]]:
    """The name, columns and rows of each table in a list's file."""
    columns = definition.columns
    if definition is TRIAL_BALANCE:
        columns, rows = balance_table(rows, language)
        columns.append(BOOK_NAME)
    yield definition.name, columns, rows
    if definition.parts:
        attribute, own_columns = definition.parts
        pairs = [(row, part) for row in rows for part in getattr(row, attribute)]
        yield attribute, [_of_pair(0, columns[0]), *(_of_pair(1, it) for it in own_columns)], pairs


def _of_pair(side: int, column: ListColumn) -> ListColumn:
    return column._replace(value=lambda pair: column.of(pair[side]))


def _for_customer(column: ListColumn) -> ListColumn:
    """An internal column stays, empty, because a program may count the columns."""
    return column._replace(value=lambda _: None) if column.is_internal else column


def _filters(
    parameters: Sequence[Parameter], arguments: Mapping[str, Any], language: Language
) -> dict[str, object]:
    """The filters that were given, so that a filtered list is not mistaken for the whole."""
    return {
        list_label(each.name, language): _filter_value(each.name, value)
        for each in parameters
        if (value := arguments.get(each.name)) not in (None, each.default)
    }


def _filter_value(name: str, value: Any) -> object:
    if name in ("since", "until"):
        start = parse_since(value)
        return datetime_of(start) if name == "since" else day_of(start)
    return ", ".join(map(str, value)) if isinstance(value, list | tuple) else value
