"""A file sent to the API: a form whose parts are the file and, if it needs one, its mapping."""

from typing import NamedTuple

from fastapi import HTTPException, Request
from starlette.datastructures import FormData, UploadFile

from commands.imports.tables.limits import MAX_MAPPING_BYTES
from commands.web.api.bodies import LARGEST_BODY
from commands.web.request_bodies import MULTIPART, media_type_of, read_multipart
from ledger.errors import InputError
from ledger.wording import Message

_TOO_LARGE = Message("upload.too_large", largest=LARGEST_BODY)
_LARGEST_FORM = LARGEST_BODY + 2 * MAX_MAPPING_BYTES  # room for a mapping and the parts' headers
_PARTS = {
    "file": f"The table or the exchange's JSON, of at most {LARGEST_BODY:,} bytes.",
    "mapping": "A TOML file of settings. Query parameters win over it.",
}

# Declared by hand: given a body parameter, FastAPI would read it before the token is checked.
REQUEST_BODY = {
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


class Upload(NamedTuple):
    name: str
    content: bytes
    mapping: bytes


async def read_upload(request: Request) -> Upload:
    if media_type_of(request) != MULTIPART:
        raise HTTPException(415, Message("upload.not_a_form", form=MULTIPART))
    form = await read_multipart(request, _LARGEST_FORM, _TOO_LARGE)
    try:
        return await _upload_in(form)
    finally:
        await form.close()


async def _upload_in(form: FormData) -> Upload:
    for name in form:  # if a `dry_run` part were ignored, the file would be booked
        if name not in _PARTS or len(form.getlist(name)) > 1:
            raise InputError("upload.stray_part", field=name)
    file, mapping = form.get("file"), form.get("mapping", "")
    if not isinstance(file, UploadFile):
        raise InputError("upload.no_file", field="file")
    content = await file.read()
    if len(content) > LARGEST_BODY:
        raise HTTPException(413, _TOO_LARGE)
    settings = mapping.encode() if isinstance(mapping, str) else await mapping.read()
    return Upload(file.filename or "file", content, settings)
