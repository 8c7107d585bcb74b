"""The two bodies that routes take: commands, and a form with a file.

Both are declared to OpenAPI by hand. Given a body parameter, FastAPI would read the body before the
token is checked.
"""

import io
import json
import re
from collections.abc import Iterator

from fastapi import HTTPException, Request

from commands.imports.tables.limits import MAX_MAPPING_BYTES
from commands.web.request_bodies import (
    MULTIPART,
    SentFile,
    chunks_of,
    media_type_of,
    read_multipart,
)
from commands.writing.lines_and_results import Line, json_lines
from ledger.errors import InputError
from ledger.wording import Message

LARGEST_BODY = 10_000_000
JSON, JSON_LINES = "application/json", "application/x-ndjson"

_COMMAND = {"$ref": "#/components/schemas/Command"}
COMMANDS_BODY = {
    "required": True,
    "content": {
        JSON: {"schema": {"oneOf": [_COMMAND, {"type": "array", "items": _COMMAND}]}},
        JSON_LINES: {"schema": {"type": "string", "description": "One command on each line."}},
    },
}

_TOO_LARGE = Message("upload.too_large", largest=LARGEST_BODY)
_LARGEST_FORM = LARGEST_BODY + 2 * MAX_MAPPING_BYTES  # A mapping and headers must fit too.
_PARTS = {
    "file": f"The table or the exchange's JSON, of at most {LARGEST_BODY:,} bytes.",
    "mapping": "A TOML file of settings. Query parameters win over it.",
}
UPLOAD_BODY = {
    "required": True,
    "content": {
        MULTIPART: {
            "schema": {
                "type": "object",
                "required": ["file"],
                "additionalProperties": False,
                "properties": {
                    name: {"type": "string", "format": "binary", "description": description}
                    for name, description in _PARTS.items()
                },
            }
        }
    },
}

# This decoder only finds where values end. It leaves numbers as text, so none is rounded.
_SCANNER = json.JSONDecoder(parse_int=str, parse_float=str)
_TO_NEXT_ITEM = re.compile(r"\s*[\[,]\s*")


async def read_lines(request: Request) -> Iterator[Line]:
    """The body is split as the lines are taken, which keeps that work off the event loop."""
    media_type = media_type_of(request)
    if media_type not in (JSON, JSON_LINES):
        raise HTTPException(415, Message("http.wrong_media_type", json=JSON, lines=JSON_LINES))
    too_large = Message("http.body_too_large", largest=LARGEST_BODY)
    body = b"".join([chunk async for chunk in chunks_of(request, LARGEST_BODY, too_large)])
    if media_type == JSON:
        return _split_json(body)
    return json_lines(io.BufferedReader(io.BytesIO(body)))


async def read_upload(request: Request) -> tuple[SentFile, bytes]:
    """The file and its mapping."""
    if media_type_of(request) != MULTIPART:
        raise HTTPException(415, Message("upload.not_a_form", form=MULTIPART))
    parts = {}
    for name, part in await read_multipart(request, _LARGEST_FORM, _TOO_LARGE):
        if name not in _PARTS or name in parts:  # Ignoring a `dry_run` part would book the file.
            raise InputError("upload.stray_part", field=name)
        parts[name] = part
    file, mapping = parts.get("file"), parts.get("mapping", "")
    if not isinstance(file, SentFile):
        raise InputError("upload.no_file", field="file")
    if len(file.content) > LARGEST_BODY:
        raise HTTPException(413, _TOO_LARGE)
    return file, mapping.encode() if isinstance(mapping, str) else mapping.content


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
    yield from enumerate(items, start=1)


def _item_texts(array: str, count: int) -> Iterator[str]:
    """The source text of each item of a valid JSON array. Decoding would hide a repeated key."""
    end = 0
    for _ in range(count):
        start = _TO_NEXT_ITEM.match(array, end).end()  # type: ignore[union-attr]
        _, end = _SCANNER.raw_decode(array, start)
        yield array[start:end]
