"""Checkpoints and proofs as files: each is one JSON object."""

import json
from collections import Counter
from datetime import datetime, timedelta
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, cast

from pydantic import BaseModel, ValidationError

from commands.writing.lines_and_results import encoding_of
from ledger.atomic_files import PRIVATE, PUBLIC, write_new
from ledger.audit.checkpoint import Checkpoint
from ledger.audit.proofs import ConsistencyProof, InclusionProof, Proof
from ledger.errors import InputError
from ledger.text import quoted
from ledger.times import FOREVER, datetime_of, now
from ledger.wording import Message

D = TypeVar("D", bound=BaseModel)

_LARGEST_FILE = 16_000_000
_CHECKPOINT_NAMES = "*.checkpoint"


class CheckpointFile(NamedTuple):
    name: str
    checkpoint: Checkpoint

    @property
    def signed_at(self) -> datetime:
        return datetime_of(self.checkpoint.signed_at)

    @property
    def age(self) -> timedelta:
        return max(timedelta(0), datetime_of(now()) - self.signed_at)


def to_text(document: BaseModel) -> str:
    return json.dumps(document.model_dump(), indent=2) + "\n"


def save(document: Checkpoint | Proof, path: Path) -> None:
    shows_an_event = isinstance(document, InclusionProof)
    write_new(path, to_text(document).encode(), PRIVATE if shows_an_event else PUBLIC)


def read_text(path: Path) -> str:
    """A small file in UTF-8 or UTF-16, which is how PowerShell saves a program's output."""
    with path.open("rb") as stream:
        content = stream.read(_LARGEST_FILE + 1)
    if len(content) > _LARGEST_FILE:
        raise InputError("evidence.too_large", path=str(path))
    return content.decode(encoding_of(content), errors="replace").lstrip("\ufeff")


def as_checkpoint(given: Checkpoint | str | PathLike[str]) -> Checkpoint:
    if isinstance(given, Checkpoint):
        return given
    return _read(Path(given), "evidence.not_a_checkpoint", Checkpoint)


def read_checkpoints(path: Path) -> list[CheckpointFile]:
    """The checkpoint in a file, or those in a folder in the order of their signing."""
    files = sorted(path.glob(_CHECKPOINT_NAMES)) if path.is_dir() else [path]
    found = [CheckpointFile(file.name, as_checkpoint(file)) for file in files]
    return sorted(found, key=lambda it: (it.checkpoint.signed_at, it.checkpoint.size))


def newest_checkpoint(path: Path, known: int = FOREVER) -> CheckpointFile | None:
    """The last one signed, of those that cover no event after the position `known`."""
    return next((it for it in read_checkpoints(path)[::-1] if it.checkpoint.size <= known), None)


def read_proof(path: Path) -> Proof:
    return cast("Proof", _read(path, "evidence.not_a_proof", InclusionProof, ConsistencyProof))


def first_fault(error: ValidationError) -> str:
    fault = error.errors(include_url=False)[0]
    field = ".".join(map(str, fault["loc"]))
    cause = fault["msg"].removeprefix("Value error, ").replace("line 1 ", "")
    return f"{quoted(field)}: {cause}" if field else cause


def _read(path: Path, refusal: str, *models: type[D]) -> D:
    text = read_text(path)
    try:
        fields = json.loads(text, object_pairs_hook=_without_repeats)
        found = fields.get("format") if isinstance(fields, dict) else None
        for model in models:
            if found == model.model_fields["format"].default:
                return model.model_validate_json(text)
        cause: str = (
            Message("evidence.other_format", found=str(found))
            if found
            else Message("evidence.no_format")
        )
    except ValidationError as error:
        cause = first_fault(error)
    except (ValueError, RecursionError) as error:
        cause = Message("evidence.not_json", cause=error)
    raise InputError(refusal, path=str(path), cause=cause)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A field given twice could show one value to a person and another to the checker."""
    for name, count in Counter(name for name, _ in pairs).items():
        if count > 1:
            raise InputError("evidence.given_twice", name=name)
    return dict(pairs)
