"""A PostgreSQL address, as SQLAlchemy or libpq writes it. An unreadable one raises `ValueError`."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple
from urllib.parse import quote, urlencode

from psycopg import ProgrammingError
from psycopg.conninfo import conninfo_to_dict
from sqlalchemy import make_url
from sqlalchemy.exc import ArgumentError

from ledger.errors import InputError
from ledger.text import printable

_SAFE_TO_SHOW_IN_A_URL = ("host", "port", "options")
_SAFE_TO_SHOW = ("service", "host", "hostaddr", "port", "dbname", "user", "options")
_PORTS = re.compile(r"[0-9,]*")
_A_PASSWORD = re.compile(r"(password|pwd)\s*=", re.IGNORECASE)


class Address(NamedTuple):
    name: str  # safe to show
    settings: dict[str, Any]  # by libpq's keywords
    driver_settings: dict[str, int | None]


def from_url(text: str) -> Address:
    with suppress(ArgumentError, ValueError):
        url = make_url(text)
        if not {",", "%"} & set(url.host or ""):  # several hosts, or a socket's folder
            shown = {key: url.query[key] for key in _SAFE_TO_SHOW_IN_A_URL if key in url.query}
            dialect = url.set(drivername="postgresql+psycopg").get_dialect()
            _, settings = dialect().create_connect_args(url)
            return _address(url.set(query=shown).render_as_string(hide_password=True), settings)
    place, _, query = text.partition("://")[2].partition("?")
    options = query.split("&")
    ours = [each for each in options if each.startswith("prepare_threshold=")]
    theirs = "&".join(each for each in options if each not in ours)
    settings = _read_by_libpq(f"postgresql://{place}?{theirs}")
    name = f"postgresql://?{urlencode(_shown(settings), safe='/,:', quote_via=quote)}"
    return _address(name, settings | dict(each.split("=", 1) for each in ours))


def from_keywords(text: str) -> Address:
    settings = _read_by_libpq(text)
    name = " ".join(f"{key}={value}" for key, value in _shown(settings).items())
    return _address(name or "the default PostgreSQL database", settings)


def _read_by_libpq(text: str) -> dict[str, Any]:
    try:
        settings = conninfo_to_dict(text)
    except ProgrammingError:
        raise ValueError from None
    # A slip of punctuation puts a password in a value that an error would show.
    others = (str(value) for key, value in settings.items() if not key.endswith("password"))
    if any(map(_A_PASSWORD.search, others)) or not _PORTS.fullmatch(str(settings.get("port", ""))):
        raise ValueError
    return settings


def _shown(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {key: settings[key] for key in _SAFE_TO_SHOW if key in settings}


def _address(name: str, settings: Mapping[str, Any]) -> Address:
    for_libpq = {"connect_timeout": "10", **settings, "client_encoding": "utf8"}
    for_driver = {}
    if (threshold := for_libpq.pop("prepare_threshold", None)) is not None:
        for_driver["prepare_threshold"] = _threshold(str(threshold))
    return Address(printable(name), for_libpq, for_driver)


def _threshold(text: str) -> int | None:
    if text.lower() == "none":
        return None
    if not text.isdecimal():
        raise InputError("store.bad_threshold", field="database")
    return int(text)
