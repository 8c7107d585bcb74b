"""The base class of the query methods of `Ledger`.

Each method imports its own query when it is called, so that a process loads only what it uses.
"""

from collections.abc import Callable
from typing import TypeVar

from commands.queries.arguments import When
from projections.as_of.view import AsOfView

T = TypeVar("T")


class Queries:
    def _read(self, query: Callable[[AsOfView], T], when: When) -> T:
        """Run a query on one committed state."""
        raise NotImplementedError
