"""Taking turns to write. The API and the console both queue here."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")


class WriteQueue:
    """Writes share one thread of their own, so however many wait, readers keep all of theirs."""

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(max_workers=1, thread_name_prefix="writer")

    async def run(self, write: Callable[[], T]) -> T:
        return await asyncio.wrap_future(self._thread.submit(write))
