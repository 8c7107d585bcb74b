"""A connection to one PostgreSQL server, directly or through a pooler such as PgBouncer."""

import time
from collections.abc import Sequence
from selectors import EVENT_READ, DefaultSelector

import psycopg
from psycopg import pq
from psycopg.adapt import Transformer
from psycopg.errors import ConnectionTimeout, error_from_result
from psycopg.rows import TupleRow

# A pooler greets each client with values that it has cached, even when its server has since been
# promoted or has died. Only the answer to a query comes from the server itself.
_IDENTIFY = (
    "SELECT pg_catalog.pg_backend_pid(), pg_catalog.pg_is_in_recovery(), "
    "pg_catalog.current_setting('default_transaction_read_only') = 'on', "
    "EXISTS (SELECT FROM pg_catalog.pg_stat_wal_receiver)"
)
_REPLAY_SECONDS = 1


class ServerConnection(psycopg.Connection[TupleRow]):
    """The flags describe the server as `identify` last found it."""

    timeout: int | None = None  # seconds, for `execute_promptly`
    generation = 0  # of the pool, when this connection was made
    is_new = True
    is_pooled = False
    is_standby = False
    is_read_only = False
    is_streaming = False  # whether it is a standby that is connected to its source

    def identify(self, statements: Sequence[str] = ()) -> list[list[TupleRow]]:
        """Also run `statements` in the same round trip, and give the rows of each query."""
        *results, [identity] = self.execute_promptly("; ".join([*statements, _IDENTIFY]))
        process, self.is_standby, defaults_to_read_only, self.is_streaming = identity
        self.is_read_only = self.is_standby or defaults_to_read_only
        # A pooler greets with a process id that it has made up.
        self.is_pooled = process != self.info.backend_pid
        return results

    def execute_promptly(self, sql: str) -> list[list[TupleRow]]:
        """Run short statements within `timeout`, and give the rows of each query among them.

        A pooler holds a query for minutes while its server is dead. No timeout of the server can
        end that wait, and psycopg has none for a query, so this uses libpq's asynchronous calls.
        """
        deadline = None if self.timeout is None else time.monotonic() + self.timeout
        self.pgconn.send_query(sql.encode())
        loader, found = Transformer(self), []
        while result := self._next_result(deadline):
            if result.status == pq.ExecStatus.FATAL_ERROR:
                self.close()
                raise error_from_result(result)
            if result.status == pq.ExecStatus.TUPLES_OK:
                loader.set_pgresult(result)
                found.append(loader.load_rows(0, result.ntuples, tuple))
        return found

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
