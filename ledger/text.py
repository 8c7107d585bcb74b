"""One spelling for text that Persian keyboards and Windows programs write in several."""

import re
import unicodedata

_DIGITS = str.maketrans("۰۱۲۳۴۵۶۷۸۹٠١٢٣٤٥٦٧٨٩", "0123456789" * 2)
_ARABIC_LETTERS = str.maketrans("يىك", "ییک")
_DIRECTION_MARKS = "\u061c\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"
_ZERO_WIDTH = "\u200b\u200c\u200d\u2060\ufeff"
_FOLDS = _DIGITS | _ARABIC_LETTERS | dict.fromkeys(map(ord, _DIRECTION_MARKS + _ZERO_WIDTH))
_UNSAFE_CATEGORIES = frozenset({"Cc", "Cs", "Zl", "Zp"})
_LONGEST_QUOTE = 60

_RATE_SIGNS = str.maketrans(
    {
        "\N{MINUS SIGN}": "-",
        "\N{EN DASH}": "-",
        "\N{ARABIC PERCENT SIGN}": "%",
        "\N{FULLWIDTH PERCENT SIGN}": "%",
        "\N{ARABIC DECIMAL SEPARATOR}": ".",
    }
)

_LETTER_VARIANTS = str.maketrans("يےٱةەھہڪ", "ییاههههک", "ءـ")
# ئ is usually also written ی, as in رضائی and رضایی. These are the exceptions.
_HAMZA_SPELLINGS = (
    (re.compile("ئ(?=و)"), "و"),  # مسئول, مسؤول
    (re.compile("(?<=[^اآو])ئ(?=[^ای])"), "ا"),  # هیئت, هیأت
    (re.compile("ئ$"), ""),  # in an unfinished word it could be any of the three
)


def fold(text: str) -> str:
    """Give ASCII digits and Persian letters, without invisible marks or outer spaces.

    For codes, numbers and times. Names keep their spelling: they need the half-space.
    """
    return (text if text.isascii() else text.translate(_FOLDS)).strip()


def fold_symbol(text: str) -> str:
    return fold(text).upper()


def fold_rate(text: str) -> str:
    """Write a rate in ASCII, with any percent sign last: «٪۲٫۵» and «۲٫۵ درصد» become `2.5%`."""
    rate = fold(text).translate(_RATE_SIGNS).replace("درصد", "%")
    if rate.startswith("%") or rate.endswith("%"):
        return rate.replace("%", "", 1).strip() + "%"
    return rate


def comparable_name(text: str) -> str:
    """A name without the differences of case, digits and spacing."""
    return "".join(filter(str.isprintable, fold(text).casefold())).replace(" ", "")


def search_text(text: str) -> str:
    """The form in which a search compares names. Spelling variants of a name share one.

    It is stored in a projection, so a change here needs a new `LAYOUT`.
    """
    if text.isascii():
        return comparable_name(text)
    name = comparable_name(unicodedata.normalize("NFKC", text))
    for spelling, letter in _HAMZA_SPELLINGS:
        name = spelling.sub(letter, name)
    # Decomposing parts a letter from its hamza, madda or vowel marks, which are then dropped.
    decomposed = unicodedata.normalize("NFD", name)
    letters = "".join(char for char in decomposed if unicodedata.category(char) != "Mn")
    return letters.translate(_LETTER_VARIANTS)


def printable(text: str) -> str:
    """Escape whatever would steer a terminal or reorder the text around it."""
    if text.isprintable():
        return text
    return "".join(ascii(char)[1:-1] if _is_unsafe(char) else char for char in text)


def quoted(value: object) -> str:
    """Show a user's value in a message: short, and safe to print."""
    text = str(value)
    if len(text) > _LONGEST_QUOTE:
        text = text[:_LONGEST_QUOTE] + "…"
    return f"'{printable(text)}'"


def _is_unsafe(char: str) -> bool:
    return unicodedata.category(char) in _UNSAFE_CATEGORIES or char in _DIRECTION_MARKS
