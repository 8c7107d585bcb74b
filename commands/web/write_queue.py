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

    async def run(self, write: Callable[[], T]) -> T:
        return await asyncio.wrap_future(self._thread.submit(write))
