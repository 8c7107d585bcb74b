"""Whole numbers as people type them into an argument or a form."""

import re

from ledger.errors import InputError
from ledger.text import fold

_WHOLE_NUMBER = re.compile(r"\d{1,18}|\d{1,3}([,٬ ])\d{3}(?:\1\d{3}){0,4}", re.ASCII)


def whole_number(value: str | int) -> int:
    """Digits of any script, with or without thousands marks."""
    text = fold(str(value))
    if not _WHOLE_NUMBER.fullmatch(text):
        raise InputError("value.not_a_whole_number", text=value)
    return int("".join(filter(str.isdigit, text)))
