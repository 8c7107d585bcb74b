"""Counting how often a ledger waits for PostgreSQL, from libpq's trace of what the server sent."""

from tempfile import TemporaryFile

from sqlalchemy import event

from tests.support import connection_of


def round_trips(books, work):
    """The server ends each answer with one ReadyForQuery message. This works only on Linux."""
    engine, traced = connection_of(books).database.backend.engine, set()
    with TemporaryFile() as trace:

        def start_tracing(server, *_):
            if server not in traced:
                traced.add(server)
                server.pgconn.trace(trace.fileno())

        event.listen(engine, "checkout", start_tracing)
        try:
            work()
        finally:
            event.remove(engine, "checkout", start_tracing)
            for server in traced:
                server.pgconn.untrace()
        trace.seek(0)
        return trace.read().count(b"\tReadyForQuery\t")
