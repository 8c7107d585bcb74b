"""Taking a page of a long list, and working through one in batches."""

from collections.abc import Callable, Iterable, Iterator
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


def growing_pages(fetch: Callable[[int, int], list[T]], first_size: int) -> Iterator[list[T]]:
    """For a caller that filters rows, and so cannot tell how many it needs.

    `fetch` takes an offset and a limit.
    """
    offset, size = 0, first_size
    while page := fetch(offset, size):
        yield page
        if len(page) < size:
            return
        offset, size = offset + size, 2 * size


def batched(items: Iterable[T], size: int) -> Iterator[list[T]]:
    remaining = iter(items)
    while batch := list(islice(remaining, size)):
        yield batch
