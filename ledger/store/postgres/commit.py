"""A commit that returns only once every synchronous standby that PostgreSQL waits for has it.

PostgreSQL commits on the primary first, and then waits. A commit whose wait was cut short, by a
cancellation or a restart, is visible on the primary though a failover would lose it.
"""

from contextlib import nullcontext
from typing import Any

import psycopg

from ledger.errors import StorageError
from ledger.store.waiting import announce_wait_for_standby, if_slow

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
    # A transaction that wrote nothing waits for nobody. Yet a batch of duplicates vouches for the
    # commits that recorded them, so it must wait too, and the standby receives commits in order.
    if has_standby and cursor.execute(_HAS_WRITTEN).fetchall() != [(True,)]:
        cursor.execute(_WRITE_TO_THE_WAL_ALONE)
    with if_slow(announce_wait_for_standby, name) if has_standby else nullcontext():
        doubts = _doubts_of_commit(cursor)
    if doubts:
        raise StorageError("store.commit_unconfirmed", database=name, cause=doubts[0])


def _doubts_of_commit(cursor: Any) -> list[str]:
    """A cancelled wait is reported as success, with a warning that has no code of its own."""
    doubts = []

    def note(notice: psycopg.errors.Diagnostic) -> None:
        if notice.severity_nonlocalized == "WARNING":
            doubts.append(str(notice.message_primary))

    connection = cursor.connection
    connection.add_notice_handler(note)
    try:
        cursor.execute("COMMIT")
    except psycopg.Error as error:
        if not connection.broken:  # the server answered, so it rolled back
            raise
        doubts.append(str(error).partition("\n")[0])
    finally:
        connection.remove_notice_handler(note)
    return doubts
