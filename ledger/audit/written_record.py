"""A record of the log as exports and proofs write it."""

from typing import Annotated, Any

from pydantic import Field

from ledger.audit.fields import Hash, Hex, Time, Whole
from ledger.models import Frozen
from ledger.store.log import Record

_Small = Annotated[Whole, Field(lt=2**31)]
_Text = Annotated[str, Field(strict=True, pattern=r"^[^\x00]*$")]


class WrittenRecord(Frozen):
    """`state` is the stored JSON as a string, so that no tool can alter the hashed bytes."""

    sequence: Whole
    stream: _Text
    version: Whole
    topic: _Text
    schema_version: _Small
    effective_at: Time
    recorded_at: Time
    actor: _Text
    command_id: _Text
    command_digest: Hex | None
    state: _Text
    salt: Hex
    hash: Hash

    def record(self) -> Record:
        fields = vars(self) | {"state": self.state.encode()}
        return Record._make(fields[name] for name in Record._fields)


def written_fields(record: Record) -> dict[str, Any]:
    """The fields of a `WrittenRecord`, ready for JSON."""
    return record._asdict() | {
        "command_digest": record.command_digest and record.command_digest.hex(),
        "state": record.state.decode(errors="replace"),
        "salt": record.salt.hex(),
        "hash": record.hash.hex(),
    }
