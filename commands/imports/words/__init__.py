"""The words that files use, from the TOML files in this folder, which explain their keys."""

import re
import tomllib
from collections.abc import Callable, Iterable
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from commands.imports.tables.cells.text import word_of


@cache
def word_file(name: str) -> dict[str, Any]:
    return tomllib.loads(_source(name))


@cache
def _source(name: str) -> str:
    return Path(__file__).with_name(f"{name}.toml").read_text(encoding="utf-8")


@cache
def _rules_of(meaning: str) -> Any:
    """Only this meaning's tables are parsed. An import needs few, and the whole file is slow."""
    header = f"\n[[{meaning}]]"
    tables = (it.partition("\n[[")[0] for it in _source("meanings").split(header)[1:])
    return tomllib.loads("".join(header + table for table in tables))[meaning]


@lru_cache(maxsize=8192)
def means(text: str, *meanings: str) -> bool:
    """Whether a header or a cell has any of these meanings, which are lists in meanings.toml."""
    word = word_of(text)
    if not _any_phrase(meanings).search(word):  # This settles most cells at once.
        return False
    return any(matches(word) for meaning in meanings for matches in _matchers(meaning))


@cache
def _any_phrase(meanings: tuple[str, ...]) -> re.Pattern[str]:
    """A pattern that is found in every text with one of the meanings, and in a few others."""
    rules = [rule for meaning in meanings for rule in _rules_of(meaning)]
    keys = ("is", "starts", "ends", "has")
    phrases = _alternatives(it for rule in rules for key in keys for it in rule.get(key, ()))
    included = [_any_phrase(tuple(it["includes"])).pattern for it in rules if "includes" in it]
    return re.compile("|".join([phrases, *included]))


@cache
def _matchers(meaning: str) -> list[Callable[[str], bool]]:
    return [_matcher(rule) for rule in _rules_of(meaning)]


def _matcher(rule: dict[str, list[str]]) -> Callable[[str], bool]:
    def any_of(key: str) -> str:
        return _alternatives(rule.get(key, ()))

    opening = f"^{any_of('may_start')}*(?:{any_of('is')}{any_of('may_end')}*$|{any_of('starts')})"
    found = re.compile(f"{opening}|{any_of('ends')}$|{any_of('has')}")
    ignored, vetoed = re.compile(any_of("ignoring")), re.compile(any_of("unless"))
    required = re.compile(any_of("and_has") if "and_has" in rule else "")
    included, excluded = rule.get("includes", ()), rule.get("excludes", ())

    def matches(word: str) -> bool:
        is_found = found.search(ignored.sub(" ", word)) or (included and means(word, *included))
        is_allowed = is_found and required.search(word) and not vetoed.search(word)
        return bool(is_allowed) and not means(word, *excluded)

    return matches


def _alternatives(phrases: Iterable[str]) -> str:
    """A pattern for any of the phrases. If there are none, it never matches."""
    return f"(?:{'|'.join(re.escape(word_of(it)) for it in phrases) or '(?!)'})"
