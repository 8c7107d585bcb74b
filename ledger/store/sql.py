"""SQLAlchemy Core statements, compiled once and run on the driver's own cursor.

Core writes the SQL for both databases. Skipping its per-call machinery makes a look-up several
times cheaper, and the ledger does little else. Values are always bound, never spliced in.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from pydantic_core import to_json
from sqlalchemy import (
    BigInteger,
    ClauseElement,
    Column,
    ColumnElement,
    Dialect,
    Select,
    Subquery,
    Text,
    bindparam,
    cast,
    func,
    select,
)
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.functions import FunctionElement


class Compiled(NamedTuple):
    sql: str
    defaults: dict[str, Any]


class SqlStatement:
    """Decorates a function that builds a statement. It is built and compiled at first use."""

    def __init__(self, build: Callable[[], ClauseElement]) -> None:
        self._build = build
        self._compiled: dict[tuple[str, str | None], Compiled] = {}

    def compiled_for(self, dialect: Dialect, schema: str | None) -> Compiled:
        """With a `schema`, every table is named with it."""
        compiled = self._compiled.get((dialect.name, schema))
        if compiled is None:
            result = self._build().compile(
                dialect=dialect,
                schema_translate_map={None: schema} if schema else None,
                render_schema_translate=bool(schema),
            )
            defaults = {name: value for name, value in result.params.items() if value is not None}
            compiled = self._compiled[dialect.name, schema] = Compiled(str(result), defaults)
        return compiled


def number(name: str) -> ColumnElement[int]:
    return bindparam(name, None, BigInteger)


def text(name: str) -> ColumnElement[str]:
    return bindparam(name, None, Text)


def keyed_numbers(name: str) -> Subquery:
    """A table of `key` and `value`, passed as one parameter made by `pack`.

    One statement then serves any number of keys, whereas an IN list is compiled for each length.
    """
    each = _JsonEach(text(name)).table_valued("key", "value")
    value = cast(each.c.value, BigInteger).label("value")
    return select(each.c.key.label("key"), value).subquery(name)


def keys(name: str) -> Select[Any]:
    """The keys of a parameter made by `pack`, for use with IN."""
    return select(keyed_numbers(name).c.key)


def is_one_of(column: ColumnElement[Any], wanted: Select[Any]) -> ColumnElement[bool]:
    """`column IN wanted`, in the form that makes each database look the values up by index."""
    return _IsOneOf(column, wanted.scalar_subquery()).as_comparison(1, 2)


def distinct_values(column: Column[Any]) -> Subquery:
    """A table of each `value` of a text column that leads an index, except the empty one.

    It takes one seek for each value, whereas DISTINCT would read every row.
    """
    own = column.table.alias().c[column.name]

    def next_after(value: ColumnElement[str] | str) -> ColumnElement[str]:
        return select(func.min(own)).where(own > value).correlate_except(own.table).label("value")

    found = select(next_after("")).cte(f"each_{column.name}", recursive=True)
    found = found.union_all(select(next_after(found.c.value)).where(found.c.value.is_not(None)))
    return select(found).where(found.c.value.is_not(None)).subquery()


def least(first: ColumnElement[int], second: ColumnElement[int]) -> ColumnElement[int]:
    """The smaller of two numbers. Neither may be null."""
    return _Least(first, second)


def pack(items: Mapping[str, int] | Iterable[str]) -> str:
    return to_json(items if isinstance(items, dict) else dict.fromkeys(items, 0)).decode()


class _JsonEach(FunctionElement[Any]):
    inherit_cache = True
    name = "each"


@compiles(_JsonEach)
def _compile_json_each(element: _JsonEach, compiler: SQLCompiler, **options: Any) -> str:
    argument = compiler.process(element.clauses, **options)
    if compiler.dialect.name == "sqlite":
        return f"json_each({argument})"
    return f"json_each_text(CAST({argument} AS json))"


class _Least(FunctionElement[int]):
    inherit_cache = True


@compiles(_Least)
def _compile_least(element: _Least, compiler: SQLCompiler, **options: Any) -> str:
    name = "min" if compiler.dialect.name == "sqlite" else "least"
    return f"{name}({compiler.process(element.clauses, **options)})"


class _IsOneOf(FunctionElement[bool]):
    inherit_cache = True


@compiles(_IsOneOf)
def _compile_is_one_of(element: _IsOneOf, compiler: SQLCompiler, **options: Any) -> str:
    column, wanted = (compiler.process(clause, **options) for clause in element.clauses)
    is_sqlite = compiler.dialect.name == "sqlite"
    return f"{column} IN {wanted}" if is_sqlite else f"{column} = ANY(ARRAY{wanted})"
