"""Queues of contracts stored as runs of equal items, so work does not grow with quantity."""

from collections.abc import Iterator, Sequence
from typing import Generic, NamedTuple, TypeVar

T = TypeVar("T")
U = TypeVar("U")


class Run(NamedTuple, Generic[T]):
    what: T
    length: int


def take(runs: Sequence[Run[T]], count: int) -> tuple[list[Run[T]], list[Run[T]]]:
    """Split a queue into its first `count` items and the rest."""
    taken, rest = [], []
    for what, length in runs:
        part = min(length, count)
        count -= part
        if part:
            taken.append(Run(what, part))
        if length > part:
            rest.append(Run(what, length - part))
    return taken, rest


def pair_off(left: Sequence[Run[T]], right: Sequence[Run[U]]) -> Iterator[Run[tuple[T, U]]]:
    """Pair two queues item by item, until the shorter ends."""
    for what, length in left:
        partners, right = take(right, length)
        yield from (Run((what, partner), count) for partner, count in partners)
