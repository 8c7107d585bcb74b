"""The tables of the event store. docs/reference/format.md describes the log and its version."""

from sqlalchemy import BigInteger, Column, Index, Integer, LargeBinary, MetaData, Table, Text

FORMAT_VERSION = 1

# Text is sorted by its bytes on both databases, so that both list rows in the same order.
Code = Text().with_variant(Text(collation="C"), "postgresql")
# Only a primary key typed INTEGER becomes SQLite's row id.
Position = BigInteger().with_variant(Integer(), "sqlite")

metadata = MetaData()

ledger_format = Table("ledger_format", metadata, Column("version", Integer, nullable=False))

events = Table(
    "events",
    metadata,
    Column("sequence", Position, primary_key=True, autoincrement=False),
    Column("stream", Code, nullable=False),
    Column("version", BigInteger, nullable=False),
    Column("topic", Code, nullable=False),
    Column("schema_version", Integer, nullable=False),
    Column("effective_at", BigInteger, nullable=False),
    Column("recorded_at", BigInteger, nullable=False),
    Column("actor", Code, nullable=False),
    Column("command_id", Code, nullable=False),
    Column("command_digest", LargeBinary),
    Column("state", LargeBinary, nullable=False),
    Column("salt", LargeBinary, nullable=False),
    Column("hash", LargeBinary, nullable=False),
)

starts_a_command = events.c.command_digest.is_not(None)

Index("events_by_stream", events.c.stream, events.c.version, unique=True)
# The PostgreSQL backend adds the same condition. Naming its dialect here would import it for all.
events_by_command = Index(
    "events_by_command", events.c.command_id, unique=True, sqlite_where=starts_a_command
)

# A cache, created and rebuilt with the projections.
snapshots = Table(
    "snapshots",
    metadata,
    Column("stream", Code, primary_key=True),
    Column("version", BigInteger, nullable=False),
    Column("state", LargeBinary, nullable=False),
)
