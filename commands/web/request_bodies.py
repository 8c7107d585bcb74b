"""Reading the body of a request, for the API and the console: all of it, or an error."""

from collections.abc import AsyncGenerator, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from fastapi import HTTPException, Request
from starlette.datastructures import UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser
from starlette.requests import ClientDisconnect

from ledger.errors import InputError
from ledger.wording import Message

MULTIPART = "multipart/form-data"

_MOST_FILES = 8


class SentFile(NamedTuple):
    name: str
    content: bytes


def media_type_of(request: Request) -> str:
    return request.headers.get("content-type", "").partition(";")[0].strip().lower()


async def chunks_of(
    request: Request, largest: int, too_large: Message
) -> AsyncGenerator[bytes, None]:
    """Refuse a body over `largest` bytes: before reading it, if it declares its length."""
    declared = request.headers.get("content-length", "")
    if declared.isdecimal() and int(declared) > largest:
        raise HTTPException(413, too_large)
    size = 0
    try:
        async for chunk in request.stream():
            if (size := size + len(chunk)) > largest:
                raise HTTPException(413, too_large)
            yield chunk
    except ClientDisconnect:
        raise InputError("http.body_cut_short") from None


async def read_multipart(
    request: Request, largest: int, too_large: Message
) -> list[tuple[str, str | SentFile]]:
    """Use this and not `request.form()`, which accepts a body that has lost its last part."""
    try:
        form = await _CompleteFormParser(request, largest, too_large).parse()
    except MultiPartException as error:
        raise InputError("upload.damaged", cause=error.message) from None
    try:
        return [(name, await _in_memory(part)) for name, part in form.multi_items()]
    finally:
        await form.close()


async def _in_memory(part: str | UploadFile) -> str | SentFile:
    return part if isinstance(part, str) else SentFile(part.filename or "", await part.read())


class _CompleteFormParser(MultiPartParser):
    def __init__(self, request: Request, largest: int, too_large: Message) -> None:
        chunks = self._requiring_the_end(chunks_of(request, largest, too_large))
        super().__init__(request.headers, chunks, max_files=_MOST_FILES, max_part_size=largest)
        self._has_ended = False

    def on_end(self) -> None:
        """Called at the closing boundary."""
        self._has_ended = True

    async def _requiring_the_end(
        self, chunks: AsyncGenerator[bytes, None]
    ) -> AsyncGenerator[bytes, None]:
        async for chunk in chunks:
            yield chunk
        if not self._has_ended:  # Raise while parsing, so that the parser closes its files.
            raise MultiPartException(Message("upload.no_closing_boundary"))


@contextmanager
def temporary_file(content: bytes) -> Iterator[Path]:
    with TemporaryDirectory() as folder:
        path = Path(folder) / "upload"
        path.write_bytes(content)
        yield path
