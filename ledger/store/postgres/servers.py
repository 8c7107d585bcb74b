"""Connecting to the right one of an address's servers, and noticing when it has gone."""

import os
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import psycopg
from psycopg.conninfo import make_conninfo

_FIRST_LIBPQ_WITH_USER_TIMEOUT = 120_000
_FIRST_LIBPQ_THAT_KNOWS_PRIMARY = 140_000

# A machine that loses power closes no connection, and the system's own limits are up to hours.
_KEEPALIVES = {"keepalives_idle": "15", "keepalives_interval": "5", "keepalives_count": "3"}
_UNANSWERED_MILLISECONDS = "30000"


class Reached(NamedTuple):
    """A stand-in answers while no primary does. It may be behind, so it serves one transaction."""

    connection: psycopg.Connection[Any]
    is_stand_in: bool = False


def reach(settings: Mapping[str, Any]) -> Reached:
    """Of several servers libpq would take the first that answers, even a standby."""
    if not _leaves_the_choice_to_us(settings):
        return Reached(_connect(settings))
    primary = "primary" if psycopg.pq.version() >= _FIRST_LIBPQ_THAT_KNOWS_PRIMARY else "read-write"
    with suppress(psycopg.OperationalError):
        return Reached(_connect({**settings, "target_session_attrs": primary}))
    return Reached(_connect(settings), is_stand_in=True)


def _leaves_the_choice_to_us(settings: Mapping[str, Any]) -> bool:
    has_several = any("," in str(settings.get(key, "")) for key in ("host", "hostaddr"))
    has_chosen = "target_session_attrs" in settings or "PGTARGETSESSIONATTRS" in os.environ
    return has_several and not has_chosen


def _connect(settings: Mapping[str, Any]) -> psycopg.Connection[Any]:
    defaults = dict(_KEEPALIVES)
    if psycopg.pq.version() >= _FIRST_LIBPQ_WITH_USER_TIMEOUT:
        defaults["tcp_user_timeout"] = _UNANSWERED_MILLISECONDS
    return psycopg.connect(make_conninfo("", **{**defaults, **settings}), autocommit=True)
