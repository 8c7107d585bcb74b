"""A connection to one PostgreSQL server, directly or through a pooler such as PgBouncer."""

import time
from selectors import EVENT_READ, DefaultSelector

import psycopg
from psycopg import pq
from psycopg.errors import ConnectionTimeout, error_from_result
from psycopg.rows import TupleRow

# A pooler greets each client with values that it has cached, even when its server has since been
# promoted or has died. Only the answer to a query comes from the server itself.
_IDENTIFY = (
    "SELECT pg_catalog.pg_backend_pid(), pg_catalog.pg_is_in_recovery(), "
    "pg_catalog.current_setting('transaction_read_only') = 'on', "
    "EXISTS (SELECT FROM pg_catalog.pg_stat_wal_receiver)"
)
_REPLAY_SECONDS = 1


class ServerConnection(psycopg.Connection[TupleRow]):
    """The flags describe the server as `identify` last found it."""

    timeout: int | None = None  # seconds, for `execute_promptly`
    is_new = True
    is_pooled = False
    is_standby = False
    is_read_only = False
    is_streaming = False  # whether it is a standby that is connected to its source

    def identify(self) -> None:
        process, *flags = self.execute_promptly(_IDENTIFY)
        self.is_standby, self.is_read_only, self.is_streaming = (flag == b"t" for flag in flags)
        # A pooler greets with a process id that it has made up.
        self.is_pooled = int(process or 0) != self.info.backend_pid

    def execute_promptly(self, sql: str) -> list[bytes | None]:
        """Run short statements within `timeout`, and return the first row of the last one.

        A pooler holds a query for minutes while its server is dead. No timeout of the server can
        end that wait, and psycopg has none for a query, so this uses libpq's asynchronous calls.
        """
        deadline = None if self.timeout is None else time.monotonic() + self.timeout
        self.pgconn.send_query(sql.encode())
        while result := self._next_result(deadline):
            if result.status == pq.ExecStatus.FATAL_ERROR:
                self.close()
                raise error_from_result(result)
            last = result
        return [last.get_value(0, column) for column in range(last.nfields)]

    def wait_for_replay(self) -> bool:
        """Give a standby a moment to replay what it has received, and return whether it did."""
        [(received,)] = self.execute("SELECT pg_catalog.pg_last_wal_receive_lsn()::text").fetchall()
        is_behind = "SELECT pg_catalog.pg_last_wal_replay_lsn() < %s::pg_lsn"
        deadline = time.monotonic() + _REPLAY_SECONDS
        while self.execute(is_behind, [received]).fetchall() == [(True,)]:
            if time.monotonic() > deadline:
                return False
            time.sleep(0.02)
        return True

    def _next_result(self, deadline: float | None) -> pq.abc.PGresult | None:
        while self.pgconn.is_busy():
            with DefaultSelector() as selector:
                selector.register(self.pgconn.socket, EVENT_READ)
                has_input = selector.select(deadline and deadline - time.monotonic())
            if not has_input:
                self.close()
                raise ConnectionTimeout(f"no answer in {self.timeout} seconds")
            self.pgconn.consume_input()
        return self.pgconn.get_result()
