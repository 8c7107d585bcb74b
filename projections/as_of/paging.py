"""Taking a page of a long list, and working through one in batches."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any, TypeVar

from sqlalchemy import Select

from ledger.store.sql import number

T = TypeVar("T")


def paged(query: Select[Any]) -> Select[Any]:
    """Make a statement for `AsOfView.page`."""
    return query.offset(number("offset")).limit(number("limit"))


def page_of(rows: Iterable[T], offset: int, limit: int | None) -> list[T]:
    """An iterator is read only as far as the page goes."""
    return list(islice(islice(rows, offset, None), limit))


def batched(items: Iterable[T], size: int) -> Iterator[list[T]]:
    remaining = iter(items)
    while batch := list(islice(remaining, size)):
        yield batch
