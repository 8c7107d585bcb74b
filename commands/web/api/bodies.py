"""Splitting a request's body into numbered lines for the command parser."""

import io
import json
import re
from collections.abc import Callable, Iterator

from fastapi import HTTPException, Request

from commands.web.request_bodies import chunks_of, media_type_of
from commands.writing.lines_and_results import Line, json_lines
from ledger.errors import InputError
from ledger.wording import Message

LARGEST_BODY = 10_000_000
JSON, JSON_LINES = "application/json", "application/x-ndjson"

Splitter = Callable[[bytes], Iterator[Line]]

# This decoder only finds where values end. It leaves numbers as text, so none is rounded.
_SCANNER = json.JSONDecoder(parse_int=str, parse_float=str)
_TO_NEXT_ITEM = re.compile(r"\s*[\[,]\s*")


def splitter_for(request: Request) -> Splitter:
    media_type = media_type_of(request)
    if media_type not in (JSON, JSON_LINES):
        raise HTTPException(415, Message("http.wrong_media_type", json=JSON, lines=JSON_LINES))
    return _split_json if media_type == JSON else _split_lines


async def read_body(request: Request) -> bytes:
    too_large = Message("http.body_too_large", largest=LARGEST_BODY)
    return b"".join([chunk async for chunk in chunks_of(request, LARGEST_BODY, too_large)])


def _split_lines(body: bytes) -> Iterator[Line]:
    return json_lines(io.BufferedReader(io.BytesIO(body)))


def _split_json(body: bytes) -> Iterator[Line]:
    try:
        text = body.decode("utf-8-sig")
        whole = _SCANNER.decode(text)
        items = list(_item_texts(text, len(whole))) if isinstance(whole, list) else [text]
    except UnicodeDecodeError:
        raise InputError("http.body_not_utf8") from None
    except RecursionError:
        raise InputError("http.body_too_deep") from None
    except json.JSONDecodeError as error:
        raise InputError("http.body_not_json", cause=str(error), lines=JSON_LINES) from None
    return enumerate(items, start=1)


def _item_texts(array: str, count: int) -> Iterator[str]:
    """The source text of each item of a valid JSON array. Decoding would hide a repeated key."""
    end = 0
    for _ in range(count):
        start = _TO_NEXT_ITEM.match(array, end).end()  # type: ignore[union-attr]
        _, end = _SCANNER.raw_decode(array, start)
        yield array[start:end]
