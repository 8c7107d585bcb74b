"""Which schema of a database holds the ledger.

`schema=` in the address decides. Without it, the search path does. Behind a pooler the search path
belongs to whichever server session answers, and another client may have changed it. There it is
checked against what no pooler can change: the ledgers that exist, and the path that was configured.
"""

import re

from ledger.errors import StorageError
from ledger.store.postgres.connection import ServerConnection
from ledger.store.schema import events, ledger_format

_IS_USABLE = """
SELECT FROM pg_catalog.pg_namespace
WHERE nspname::text = %s AND nspname !~ '^pg_' AND pg_catalog.has_schema_privilege(oid, 'USAGE')
"""
_LEDGERS = """
SELECT nspname FROM pg_catalog.pg_class JOIN pg_catalog.pg_namespace n ON n.oid = relnamespace
WHERE relname IN (%s, %s) AND relkind = 'r' AND nspname !~ '^pg_'
GROUP BY nspname HAVING pg_catalog.count(*) = 2 ORDER BY nspname
"""
# In PostgreSQL's order of precedence: the role in this database, the role, then the database.
_CONFIGURED_PATHS = """
SELECT pg_catalog.substring(setting, '=(.*)')
FROM pg_catalog.pg_db_role_setting, pg_catalog.unnest(setconfig) AS setting
WHERE setting ~ '^search_path='
    AND setrole IN (0, (SELECT oid FROM pg_catalog.pg_roles WHERE rolname = session_user))
    AND setdatabase IN (
        0, (SELECT oid FROM pg_catalog.pg_database WHERE datname = pg_catalog.current_database())
    )
ORDER BY setrole = 0, setdatabase = 0
"""
_PATH_IN_OPTIONS = re.compile(r"(?:-c\s*|--)search[_-]path=((?:\\.|\S)*)", re.IGNORECASE)


def choose_schema(server: ServerConnection, named: str | None, database: str) -> str:
    if named is not None:
        if not server.execute(_IS_USABLE, [named]).fetchall():
            raise StorageError("store.unknown_schema", database=database, schema=named)
        return named
    schema = _behind_a_pooler(server, database) if server.is_pooled else _first_on_path(server)
    if schema is None:
        raise StorageError("store.no_schema", database=database)
    return schema


def require_no_ledger(server: ServerConnection, database: str) -> None:
    """Check, under the write lock, that no ledger has been made since the schema was chosen."""
    if ledgers := _ledgers(server):
        raise _ambiguous(database, ledgers)


def _behind_a_pooler(server: ServerConnection, database: str) -> str | None:
    with server.transaction():
        ledgers = _ledgers(server)
        of_session = schema = _first_on_path(server)
        if (path := _configured_path(server)) is not None:
            server.execute("SELECT pg_catalog.set_config('search_path', %s, true)", [path])
            schema = _first_on_path(server)
    is_confirmed = path is not None and schema == of_session and schema in ledgers
    if is_confirmed or ledgers in ([], [schema]):
        return schema
    raise _ambiguous(database, ledgers)


def _configured_path(server: ServerConnection) -> str | None:
    """The search path in the address's `options`, or else that of the role or the database."""
    if paths := _PATH_IN_OPTIONS.findall(server.info.options):
        return re.sub(r"\\(.)", r"\1", paths[-1])
    row = server.execute(_CONFIGURED_PATHS).fetchone()
    return str(row[0]) if row else None


def _first_on_path(server: ServerConnection) -> str | None:
    """This skips the catalog, and the temporary schema, whose tables end with the session."""
    rows = server.execute("SELECT pg_catalog.unnest(pg_catalog.current_schemas(false))").fetchall()
    return next((schema for (schema,) in rows if not schema.startswith("pg_")), None)


def _ledgers(server: ServerConnection) -> list[str]:
    return [schema for (schema,) in server.execute(_LEDGERS, [events.name, ledger_format.name])]


def _ambiguous(database: str, ledgers: list[str]) -> StorageError:
    return StorageError("store.ambiguous_schema", database=database, schemas=", ".join(ledgers))
