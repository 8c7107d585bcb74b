"""The types of the fields in exports, checkpoints and proofs. Bytes are written in hexadecimal."""

from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer

from ledger.times import FOREVER, SECOND

_END_OF_2099 = 4_102_444_800 * SECOND


def _from_hex(value: object) -> object:
    try:
        return bytes.fromhex(value) if isinstance(value, str) else value
    except ValueError:
        raise ValueError("must be hexadecimal") from None


def _of_length(length: int) -> AfterValidator:
    def check(value: bytes) -> bytes:
        if len(value) != length:
            raise ValueError(f"must have {2 * length} hexadecimal digits")
        return value

    return AfterValidator(check)


Hex = Annotated[bytes, BeforeValidator(_from_hex), PlainSerializer(bytes.hex)]
Hash = Annotated[Hex, _of_length(32)]
Signature = Annotated[Hex, _of_length(64)]
Whole = Annotated[int, Field(strict=True, ge=0, le=FOREVER)]
Time = Annotated[int, Field(strict=True, ge=0, le=_END_OF_2099)]
