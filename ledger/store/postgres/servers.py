"""Choosing one of the servers that an address names.

libpq can choose too, but it trusts a pooler's greeting, and it does not say whether a server that
it passed over was down or only full.
"""

import logging
import re
from collections.abc import Callable, Iterator, Mapping
from enum import Enum, auto
from typing import Any, NamedTuple

import psycopg
from psycopg import pq
from psycopg.conninfo import conninfo_attempts, make_conninfo, timeout_from_conninfo

from ledger.errors import StorageError
from ledger.store.postgres.address import Address
from ledger.store.postgres.connection import ServerConnection
from ledger.store.postgres.hosts import hosts_of
from ledger.wording import Message

_logger = logging.getLogger("ledger.store")

# The values of libpq's `target_session_attrs`.
_TARGETS: dict[str, Callable[[ServerConnection], bool]] = {
    "any": lambda _: True,
    "primary": lambda server: not server.is_standby,
    "standby": lambda server: server.is_standby,
    "prefer-standby": lambda server: server.is_standby,
    "read-write": lambda server: not server.is_read_only,
    "read-only": lambda server: server.is_read_only,
}
# PgBouncer refuses a login in these words when it cannot reach its own server.
_POOLER_HAS_NO_SERVER = re.compile(
    "server_login_retry|cannot connect to server|client_login_timeout|query_wait_timeout"
)


class _State(Enum):
    DOWN = auto()
    REFUSING = auto()  # it is running, but is full or does not admit this user
    UNKNOWN = auto()  # it is silent, or its pooler has no connection to it
    UNSUITABLE = auto()  # it answered, but is not the kind of server that is wanted


class _Failure(NamedTuple):
    host: str
    state: _State
    cause: str


class Servers:
    def __init__(self, address: Address) -> None:
        self._address = address
        self._is_suitable = _TARGETS["any"]
        self._has_fallen_back = False

    def connect(self) -> ServerConnection:
        """Unless the address sets a target, several hosts mean the primary, or else a standby."""
        hosts, target = hosts_of(self._address.settings)
        wanted = target or ("primary" if len(hosts) > 1 else "any")
        if wanted not in _TARGETS:
            raise psycopg.OperationalError(f'invalid target_session_attrs value: "{wanted}"')
        self._is_suitable = _TARGETS["any" if wanted == "prefer-standby" else wanted]
        name = self._address.name
        failures: list[_Failure] = []
        others: list[ServerConnection] = []
        try:
            for host, server in _answering(hosts, failures):
                if _TARGETS[wanted](server):
                    self._has_fallen_back = False
                    return server
                others.append(server)
                failures.append(_Failure(host, _State.UNSUITABLE, f"not a {wanted} server"))
            if not others or target not in (None, "prefer-standby"):
                raise StorageError("store.server_failed", database=name, cause=_causes(failures))
            if target is None:
                self._fall_back(others, failures)
            return others.pop(0)
        finally:
            for other in others:
                other.close()

    def is_still_suitable(self, server: ServerConnection) -> bool:
        """Whether an idle connection may be reused. A fallback may not: a primary may be back."""
        return self._is_suitable(server)

    def _fall_back(self, standbys: list[ServerConnection], failures: list[_Failure]) -> None:
        """Allow reading from a standby, unless one of the hosts that failed may be the primary."""
        name, cause = self._address.name, _causes(failures)
        states = {failure.state for failure in failures}
        is_streaming = any(standby.is_streaming for standby in standbys)
        if _State.REFUSING in states or (_State.UNKNOWN in states and is_streaming):
            raise StorageError("store.primary_unavailable", database=name, cause=cause)
        if not self._has_fallen_back:
            _logger.warning("%s", Message("store.reading_from_standby", database=name, cause=cause))
        self._has_fallen_back = True


def _answering(
    hosts: list[dict[str, Any]], failures: list[_Failure]
) -> Iterator[tuple[str, ServerConnection]]:
    """Connect to each host in turn, and add those that do not answer to `failures`."""
    for host in hosts:
        name = f"{host.get('host') or host.get('hostaddr') or 'local socket'}:{host['port']}"
        try:  # a host's name may have several IP addresses
            attempts = conninfo_attempts({**host, "target_session_attrs": "any"})
        except psycopg.OperationalError as error:
            failures.append(_Failure(name, _State.DOWN, _first_line(error)))
            continue
        for attempt in attempts:
            server = None
            try:
                server = ServerConnection.connect(make_conninfo("", **attempt), autocommit=True)
                # With one host there is nowhere else to go, so a query waits for a pooler's slot.
                server.timeout = timeout_from_conninfo(attempt) if len(hosts) > 1 else None
                server.identify()
            except psycopg.Error as error:
                if server:
                    server.close()
                state = _State.UNKNOWN if server else _state_after(error, attempt)
                failures.append(_Failure(name, state, _first_line(error)))
            else:
                yield name, server


def _state_after(error: psycopg.Error, settings: Mapping[str, Any]) -> _State:
    """A failed login has no SQLSTATE and its text may be translated, so libpq pings the server."""
    is_timeout = isinstance(error, psycopg.errors.ConnectionTimeout)
    if is_timeout or _POOLER_HAS_NO_SERVER.search(str(error)):
        return _State.UNKNOWN
    answer = pq.PGconn.ping(make_conninfo("", **{**settings, "connect_timeout": 2}).encode())
    return _State.REFUSING if answer == pq.Ping.OK else _State.DOWN


def _causes(failures: list[_Failure]) -> str:
    return "; ".join(dict.fromkeys(f"{failure.host}: {failure.cause}" for failure in failures))


def _first_line(error: Exception) -> str:
    return str(error).partition("\n")[0]
