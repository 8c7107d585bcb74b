"""Printing tables and fields, with grouped digits, Jalali dates and marks on warnings.

Every value passes through `cell`, which makes users' text safe for a terminal.
"""

import os
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

import click

from commands.presenting.columns import ListColumn, Term, as_text
from commands.presenting.json_output import to_json
from commands.presenting.labels import label
from ledger.text import printable
from ledger.wording import Language, entry_of, say

T = TypeVar("T")

LANGUAGE_VARIABLE = "IME_LEDGER_LANG"

_FEWEST_ITEMS_FOR_A_BAR = 20_000


def language() -> Language:
    """The language of errors, tables and findings: --lang, then $IME_LEDGER_LANG, then English."""
    context = click.get_current_context(silent=True)
    chosen = context.meta.get(LANGUAGE_VARIABLE) if context else None
    return "fa" if (chosen or os.environ.get(LANGUAGE_VARIABLE)) == "fa" else "en"


def tell(code: str, /, **figures: Any) -> str:
    return say(code, language(), **figures)


def report(code: str, /, **figures: Any) -> None:
    click.echo(tell(code, **figures))


def warn(code: str, /, **figures: Any) -> None:
    click.echo(tell(code, **figures), err=True)


def print_json(result: object) -> None:
    click.echo(to_json(result))


def print_title(text: str) -> None:
    click.secho(text, bold=True, underline=True)


def heading(key: str) -> str:
    """A heading, in its narrow form if it has one."""
    return label(f"terminal.{key}" if entry_of(f"terminal.{key}") else key, language())


def cell(value: object) -> str:
    match value:
        case None:
            return "-"
        case Term(code, _, alarm):
            text = code if language() == "en" else value.words(language())
            return {"trouble": f"!! {text.upper()}", "warning": f"! {text}", None: text}[alarm]
        case int() if not isinstance(value, bool):
            return f"{value:,}"
        case dict():
            return ", ".join(f"{cell(key)} {cell(each)}" for key, each in value.items()) or "-"
    return printable(value) if type(value) is str else as_text(value, language())


def print_rows(columns: Sequence[ListColumn], rows: Sequence[Any], if_empty: str) -> None:
    """`if_empty` is a code of the catalogue."""

    def value(column: ListColumn, row: Any) -> object:
        if column.shows_cancellation and row.is_cancelled:
            return f"{cell(column.of(row))} ({tell('kind.cancelled')})"
        return column.of(row)

    shown = [column for column in columns if not column.is_detail]
    if rows:
        headings = [heading(column.heading) for column in shown]
        print_table(headings, [[value(column, row) for column in shown] for row in rows])
    else:
        report(if_empty)


def print_fields(fields: Mapping[str, object]) -> None:
    label_width = max(map(len, fields))
    figures = [len(cell(value)) for value in fields.values() if type(value) is int]
    for name, value in fields.items():
        text = cell(value).rjust(max(figures)) if type(value) is int else cell(value)
        click.echo(f"{name:<{label_width}}  {_coloured(text, value)}")


def print_table(headings: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """Put names and notes last: a terminal may reorder what follows right-to-left text."""
    texts = [list(map(cell, row)) for row in rows]
    widths = [max(map(len, column)) for column in zip(headings, *texts, strict=True)]
    aligners = [
        str.rjust if any(type(row[index]) in (int, float) for row in rows) else str.ljust
        for index in range(len(headings))
    ]

    def line(cells: Sequence[str], values: Sequence[object]) -> str:
        parts = zip(aligners, cells, widths, values, strict=True)
        return "  ".join(_coloured(fit(text, width), value) for fit, text, width, value in parts)

    click.secho(line(headings, headings).rstrip(), bold=True)
    if rows:
        click.echo("\n".join(line(*row).rstrip() for row in zip(texts, rows, strict=True)))


def with_progress(
    items: Iterable[T], count: int | None = None, label: str = "", *, are_slow: bool = False
) -> Iterator[T]:
    """Yield the items, and show a progress bar on standard error if the job is long.

    If the items `are_slow`, the bar is always shown, and it moves with every item.
    """
    step = 1 if are_slow else 1_000
    is_short = not are_slow and count is not None and count < _FEWEST_ITEMS_FOR_A_BAR
    is_hidden = is_short or not sys.stderr.isatty()
    with click.progressbar(
        items, count, label, is_hidden, show_pos=True, file=sys.stderr, update_min_steps=step
    ) as bar:
        yield from items if is_hidden else bar


def _coloured(text: str, value: object) -> str:
    if isinstance(value, Term) and value.alarm:
        is_trouble = value.alarm == "trouble"
        return click.style(text, fg="red" if is_trouble else "yellow", bold=is_trouble)
    return text
