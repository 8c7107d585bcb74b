"""Headings, labels and states, from the catalogue."""

from typing import Any

from ledger.wording import Language, entry_of, say


def label(key: str, language: Language, /, **figures: Any) -> str:
    """Translate a key. A key without a dot is looked up in word.toml, and then in kind.toml."""
    if "." not in key:
        name = key.replace("-", "_")
        key = f"word.{name}" if entry_of(f"word.{name}") else f"kind.{name}"
    return say(key, language, **figures)
