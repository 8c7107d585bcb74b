"""Finding the commands that changed an answer, by asking for it as known at different positions."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from operator import ne
from typing import Generic, TypeVar

from ledger.store import log
from projections.as_of.view import AsOfView

T = TypeVar("T")


class PastAnswers(Generic[T]):
    """The answers to one question about a view's time. Only whole commands are known."""

    def __init__(
        self, view: AsOfView, ask: Callable[[AsOfView], T], differ: Callable[[T, T], bool] = ne
    ) -> None:
        self._view, self._differ = view, differ
        self.whole_commands = cache(partial(log.known_at_position, view.session, last=view.known))
        self._answer = cache(lambda known: ask(AsOfView(view.session, view.at, known)))

    def view_at(self, position: int) -> AsOfView:
        return AsOfView(self._view.session, self._view.at, self.whole_commands(position))

    def at(self, position: int) -> T:
        return self._answer(self.whole_commands(position))

    def changes(self, first: int, last: int) -> Iterator[tuple[int, T]]:
        """Each new answer with its position. A change that was undone again may be missed."""
        if not self._differ(self.at(first), self.at(last)):
            return
        if last == first + 1:
            yield last, self.at(last)
        else:
            middle = (first + last) // 2
            yield from self.changes(first, middle)
            yield from self.changes(middle, last)
