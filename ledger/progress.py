"""How a long job reports its progress."""

from collections.abc import Callable, Iterable
from typing import Any

# Given a job's items, their number if it is known, and a label, it gives the same items back.
Progress = Callable[[Iterable[Any], int | None, str], Iterable[Any]]


def silently(items: Iterable[Any], _count: int | None, _label: str) -> Iterable[Any]:
    return items
