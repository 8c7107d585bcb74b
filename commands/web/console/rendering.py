"""Templates, and how values are shown in them.

Figures, times and codes are isolated left to right, so that a minus sign stays before its digits in
Persian text. Customers' text is escaped and isolated, so it cannot reorder what is around it.
"""

import json
import re
from collections.abc import Iterable
from datetime import date, datetime
from functools import cache, partial
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from commands.presenting.columns import ListColumn, Term
from commands.presenting.labels import label, list_label
from commands.presenting.lists import LISTS
from commands.presenting.lists.accounts import CORRECTION_COLUMNS
from commands.presenting.lists.market import MARGIN_COLUMNS
from commands.web.console.forms import labels
from commands.web.console.forms.summary import event_summary, summary
from commands.web.console.guide import guide_url
from commands.web.console.remedies import with_remedies
from commands.writing.lines_and_results import AccountChange
from ledger.rules.flags import CODES
from ledger.text import printable
from ledger.times import format_day, format_time, parse_day
from ledger.wording import Language, Sayable, said

_COLUMNS = {name: definition.columns for name, definition in LISTS.items()} | {
    "corrections": CORRECTION_COLUMNS,
    "margins": MARGIN_COLUMNS,
}
_LEFT_TO_RIGHT = Markup('<bdi dir="ltr">{}</bdi>')
_LATIN = re.compile(
    r"(--[a-z][a-z-]*|\b[a-z_]+=\w*|\b[A-Z]{2,}\w*\d\d\b|(?<!\S)-\d[\d,]*\d"
    r"|\b[a-z_]+(?:\.[^=]{1,80})? = .*)",  # A layout's options are TOML, and end their sentence.
    re.ASCII,
)


def render(template: str, language: Language, values: dict[str, Any]) -> str:
    return _environment(language).get_template(f"{template}.html").render(values)


def show(value: object) -> Markup:
    match value:
        case None:
            return Markup('<span class="none">–</span>')
        case int():
            return _LEFT_TO_RIGHT.format(f"{value:,}")
        case datetime():
            return _LEFT_TO_RIGHT.format(format_time(value))
        case date():
            return _LEFT_TO_RIGHT.format(format_day(value))
        case dict():
            pairs = (_LEFT_TO_RIGHT.format(f"{key}: {each:,}") for key, each in value.items())
            return Markup("<br>").join(pairs) or show(None)
        case _:
            return Markup("<bdi>{}</bdi>").format(printable(str(value)))


def _explain(text: object, language: Language) -> Markup:
    """Isolate flags, symbols and negative figures, which a Persian sentence would reorder."""
    sentence = said(text, language)
    if language == "en" or sentence.isascii():
        return show(sentence)
    pieces = enumerate(_LATIN.split(printable(sentence)))
    isolated = (_LEFT_TO_RIGHT.format(piece) if place % 2 else piece for place, piece in pieces)
    # Otherwise a browser takes the direction from the first letter, which may be part of a code.
    return Markup('<bdi dir="rtl">{}</bdi>').format(Markup().join(isolated))


def _headings(columns: Iterable[ListColumn]) -> str:
    """The headings in the form that the macro `table` in parts.html takes."""
    return " ".join(
        ("#" if it.style in ("figure", "traced") else "") + it.heading for it in columns
    )


def _most_important_first(changes: Iterable[AccountChange]) -> list[AccountChange]:
    """A page shows only some accounts, so put changes of status first, then the largest amounts."""

    def order(it: AccountChange) -> tuple[bool, int]:
        moved = abs((it.cash_after or 0) - (it.cash_before or 0))
        return it.status_before == it.status_after, -moved

    return sorted(changes, key=order)


@cache
def _environment(language: Language) -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {
        "language": language,
        "COLUMNS": _COLUMNS,
        "FINDING_CODES": sorted(set(CODES.values())),
        "say": lambda key, **figures: label(key, language, **figures),
        "form_title": partial(labels.title, language=language),
        "field_label": partial(labels.field_label, language=language),
        "choice_label": partial(labels.choice_label, language=language),
        "hint": partial(labels.hint, language=language),
        "setting_label": partial(labels.setting_label, language=language),
        "list_label": partial(list_label, language=language),
        "summary": partial(summary, language=language),
        "event_summary": partial(event_summary, language=language),
        "guide_url": guide_url,
        "most_important_first": _most_important_first,
    }
    environment.filters |= {
        "show": show,
        "headings": _headings,
        "day": lambda moment: format_day(parse_day(moment)),
        "time": format_time,
        "form_title": partial(labels.title, language=language),
        "choice_label": partial(labels.choice_label, language=language),
        "with_remedies": partial(with_remedies, language=language),
        "topic_label": partial(labels.topic_label, language=language),
        "rule_label": partial(labels.rule_label, language=language),
        "printable": printable,
        "json_lines": lambda data: json.dumps(data, indent=2, ensure_ascii=False).splitlines(),
        "explain": partial(_explain, language=language),
    }
    environment.tests |= {
        "term": lambda value: isinstance(value, Term),
        "sayable": lambda value: isinstance(value, Sayable),
    }
    return environment
