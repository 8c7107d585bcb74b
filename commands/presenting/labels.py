"""Headings, labels and states, from the catalogue."""

from typing import Any

from ledger.wording import Language, entry_of, say


def label(key: str, language: Language, /, **figures: Any) -> str:
    """Translate a key. A key without a dot is looked up in word.toml, and then in kind.toml."""
    if "." not in key:
        name = key.replace("-", "_")
        key = f"word.{name}" if entry_of(f"word.{name}") else f"kind.{name}"
    return say(key, language, **figures)


def list_label(name: str, language: Language) -> str:
    """The label of a list, or of one of its filters."""
    codes = [f"sheet.{name}", f"console.{name}", f"word.{name}"]
    return first_of(codes, language) or spelled_out(name)


def first_of(codes: list[str], language: Language) -> str | None:
    """The words of the first code that the catalogue has."""
    return next((say(code, language) for code in codes if entry_of(code)), None)


def spelled_out(name: str) -> str:
    return name.replace("_", " ").capitalize()
