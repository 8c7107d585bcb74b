"""The queue of writes, shared by the API and the console."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")


class WriteQueue:
    """Writes run on one thread of their own, so that those waiting never block a reader."""

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(max_workers=1, thread_name_prefix="writer")

    async def run(self, authenticate: Callable[[], object], write: Callable[[], T]) -> T:
        """Authenticate again before writing, since a token may be revoked while a write waits."""

        def in_turn() -> T:
            authenticate()
            return write()

        return await asyncio.wrap_future(self._thread.submit(in_turn))
