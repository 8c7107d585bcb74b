"""A commit that succeeds only after the synchronous standbys have confirmed it.

PostgreSQL commits on the primary first, and then waits. A commit whose wait was cut short, by a
cancellation or a restart, is visible on the primary though a failover would lose it.
"""

from contextlib import nullcontext
from typing import Any

import psycopg

from ledger.errors import StorageError
from ledger.store.waiting import announce_if_slow

# Every weaker level lets a commit return before the disk or the standby has it.
COMMIT_DURABLY = (
    "SELECT set_config('synchronous_commit', 'on', true) "
    "WHERE current_setting('synchronous_commit') <> 'remote_apply'; "
    "SET LOCAL client_min_messages = warning"
)
HAS_STANDBY = "current_setting('synchronous_standby_names') <> ''"

_HAS_WRITTEN = "SELECT txid_current_if_assigned() IS NOT NULL"
_WRITE_TO_THE_WAL_ALONE = "SELECT pg_logical_emit_message(true, 'ime-ledger', '')"


def commit(cursor: Any, name: str, *, has_standby: bool) -> None:
    # A transaction that wrote nothing does not wait for the standby. But a batch of duplicates
    # tells the caller that earlier commits are safe, so it writes something in order to wait.
    # The standby receives commits in order, so it then has the earlier ones too.
    if has_standby and cursor.execute(_HAS_WRITTEN).fetchall() != [(True,)]:
        cursor.execute(_WRITE_TO_THE_WAL_ALONE)
    with announce_if_slow(name, "waiting.standby") if has_standby else nullcontext():
        warnings = _commit_and_collect_warnings(cursor)
    if warnings:
        raise StorageError("store.commit_unconfirmed", database=name, cause=warnings[0])


def _commit_and_collect_warnings(cursor: Any) -> list[str]:
    """PostgreSQL reports a cancelled wait as a success, and adds only a warning."""
    warnings = []

    def note(notice: psycopg.errors.Diagnostic) -> None:
        if notice.severity_nonlocalized == "WARNING":
            warnings.append(str(notice.message_primary))

    connection = cursor.connection
    connection.add_notice_handler(note)
    try:
        cursor.execute("COMMIT")
    except psycopg.Error as error:
        if not connection.broken:  # the server answered, so it rolled back
            raise
        warnings.append(str(error).partition("\n")[0])
    finally:
        connection.remove_notice_handler(note)
    return warnings
