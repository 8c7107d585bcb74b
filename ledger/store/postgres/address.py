"""A PostgreSQL address, as SQLAlchemy or libpq writes it. An unreadable one raises `ValueError`."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple
from urllib.parse import quote, unquote_plus, urlencode

from psycopg import ProgrammingError
from psycopg.conninfo import conninfo_to_dict
from sqlalchemy import make_url
from sqlalchemy.exc import ArgumentError

from ledger.errors import InputError
from ledger.text import printable

_DEFAULT_POOL_SIZE = 8
_DEFAULT_PREPARE_THRESHOLD = 5  # as in psycopg

# libpq does not know these options, so they are taken out before it reads the address.
_OWN_OPTIONS = ("schema", "pool_size", "prepare_threshold")
_SAFE_TO_SHOW_IN_A_URL = ("host", "port", "options", "service", "schema")
_SAFE_TO_SHOW = ("service", "host", "hostaddr", "port", "dbname", "user", "options", "schema")
_KEYWORD_AND_VALUE = re.compile(r"([^\s=]+)\s*=\s*(?:'((?:\\.|[^\\'])*)'|((?:\\.|\S)*))", re.DOTALL)
_PORTS = re.compile(r"[0-9,]*")
_A_PASSWORD = re.compile(r"(password|pwd)\s*=", re.IGNORECASE)


class Address(NamedTuple):
    name: str  # safe to show
    settings: dict[str, Any]  # by libpq's keywords
    schema: str | None
    pool_size: int
    prepare_threshold: int | None
    pooled_prepare_threshold: int | None  # the one to use behind a pooler


def from_url(text: str) -> Address:
    place, _, query = text.partition("?")
    own: dict[str, str] = {}
    for_libpq = []
    for option in query.split("&"):
        key, _, value = option.partition("=")
        if not _take(own, key, unquote_plus(value)):
            for_libpq.append(option)
    text = f"{place}?{'&'.join(for_libpq)}"
    with suppress(ArgumentError, ValueError):
        url = make_url(text.removesuffix("?"))
        if not {",", "%"} & set(url.host or ""):  # only libpq reads a list, or a socket's folder
            shown = _only(_SAFE_TO_SHOW_IN_A_URL, {**url.query, **own})
            dialect = url.set(drivername="postgresql+psycopg").get_dialect()
            _, settings = dialect().create_connect_args(url)
            return _address(
                url.set(query=shown).render_as_string(hide_password=True), settings, own
            )
    settings = _read_by_libpq(f"postgresql://{text.partition('://')[2]}")
    query = urlencode(_only(_SAFE_TO_SHOW, settings | own), safe="/,:", quote_via=quote)
    return _address(f"postgresql://?{query}", settings, own)


def from_keywords(text: str) -> Address:
    own: dict[str, str] = {}

    def unless_own(pair: re.Match[str]) -> str:
        value = re.sub(r"\\(.)", r"\1", pair[2] or pair[3] or "")
        return "" if _take(own, pair[1], value) else pair[0]

    settings = _read_by_libpq(_KEYWORD_AND_VALUE.sub(unless_own, text))
    name = " ".join(f"{key}={value}" for key, value in _only(_SAFE_TO_SHOW, settings | own).items())
    return _address(name or "the default PostgreSQL database", settings, own)


def _take(own: dict[str, str], key: str, value: str) -> bool:
    """Put an option in `own` if it is one of the ledger's, and return whether it is."""
    if key not in _OWN_OPTIONS:
        return False
    if own.setdefault(key, value) != value or _A_PASSWORD.search(value):
        raise ValueError
    return True


def _read_by_libpq(text: str) -> dict[str, Any]:
    try:
        settings = conninfo_to_dict(text)
    except ProgrammingError:
        raise ValueError from None
    # A mistake in punctuation can put a password inside a value that an error would show.
    others = (str(value) for key, value in settings.items() if not key.endswith("password"))
    if any(map(_A_PASSWORD.search, others)) or not _PORTS.fullmatch(str(settings.get("port", ""))):
        raise ValueError
    return settings


def _only(keys: tuple[str, ...], settings: Mapping[str, Any]) -> dict[str, Any]:
    return {key: settings[key] for key in keys if key in settings}


def _address(name: str, settings: Mapping[str, Any], own: Mapping[str, str]) -> Address:
    schema = own.get("schema")
    if schema is not None and (not schema or "\0" in schema):
        raise InputError("store.bad_schema", field="database")
    pool_size = own.get("pool_size", str(_DEFAULT_POOL_SIZE))
    if not pool_size.isdecimal() or int(pool_size) < 1:
        raise InputError("store.bad_pool_size", field="database")
    threshold = own.get("prepare_threshold")
    return Address(
        name=printable(name),
        settings={**settings, "client_encoding": "utf8"},
        schema=schema,
        pool_size=int(pool_size),
        prepare_threshold=_threshold(threshold) if threshold else _DEFAULT_PREPARE_THRESHOLD,
        # A pooler may run the next transaction in a session that has not prepared the statement.
        pooled_prepare_threshold=_threshold(threshold) if threshold else None,
    )


def _threshold(text: str) -> int | None:
    if text.lower() == "none":
        return None
    if not text.isdecimal():
        raise InputError("store.bad_threshold", field="database")
    return int(text)
