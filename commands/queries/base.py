"""What the query methods of `Ledger` stand on. They are in this package, by subject.

A method imports its own query, so that a process which asks one question loads no other.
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
