"""The hosts that an address names, including those from the environment or a service file."""

import os
from collections.abc import Mapping
from random import shuffle
from typing import Any, NamedTuple

import psycopg
from psycopg import pq
from psycopg.conninfo import make_conninfo

# A machine that loses power closes no connection, and the system takes up to hours to notice.
_DEFAULTS = {
    "connect_timeout": "10",
    "keepalives_idle": "15",
    "keepalives_interval": "5",
    "keepalives_count": "3",
    "tcp_user_timeout": "30000",
}


class Hosts(NamedTuple):
    each: list[dict[str, Any]]  # libpq's settings for each host, in the order to try them
    target: str | None  # `target_session_attrs`, if the user has set it


def hosts_of(settings: Mapping[str, Any]) -> Hosts:
    effective = _effective(settings)
    defaults = {
        key: effective[key] or value for key, value in _DEFAULTS.items() if key in effective
    }
    each = [{**settings, **defaults, **host} for host in _split(effective)]
    if effective.get("load_balance_hosts") == "random":
        shuffle(each)
    target = effective["target_session_attrs"]
    is_set = "target_session_attrs" in settings or "PGTARGETSESSIONATTRS" in os.environ
    return Hosts(each, target if target and (is_set or target != "any") else None)


def _effective(settings: Mapping[str, Any]) -> dict[str, str]:
    """Every option of libpq, as it stands once the service file and the environment are read.

    libpq reads them only when it starts to connect. An invalid `sslmode` stops it just after that,
    before it contacts any host.
    """
    conninfo = make_conninfo("", **{**settings, "sslmode": "invalid"})
    stopped = pq.PGconn.connect_start(conninfo.encode())
    options = {each.keyword.decode(): os.fsdecode(each.val or b"") for each in stopped.info}
    problem = stopped.error_message.decode(errors="replace")
    stopped.finish()
    if not options["sslmode"]:  # it stopped earlier, as it does for an unknown service
        raise psycopg.OperationalError(problem)
    return options


def _split(options: Mapping[str, str]) -> list[dict[str, str]]:
    lists = {key: options[key].split(",") for key in ("host", "hostaddr") if options[key]}
    count = max(map(len, lists.values()), default=1)
    ports = options["port"].split(",")
    lists["port"] = ports * count if len(ports) == 1 else ports
    if any(len(values) != count for values in lists.values()):
        raise psycopg.OperationalError("the lists of hosts and ports differ in length")
    return [dict(zip(lists, values, strict=True)) for values in zip(*lists.values(), strict=True)]
