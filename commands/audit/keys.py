"""The signing key and its public half, as PEM files that OpenSSL reads and writes too."""

import os
from hashlib import sha256
from pathlib import Path

from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization as pem
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from commands.audit.documents import read_text
from ledger.atomic_files import PRIVATE, PUBLIC, require_new, write_new
from ledger.errors import InputError

_OPEN_TO_OTHERS = 0o077
_UNREADABLE_KEY = (ValueError, TypeError, UnsupportedAlgorithm)


def public_half(key_file: Path) -> Path:
    return key_file.with_name(f"{key_file.name}.pub")


def create_key(path: Path) -> Ed25519PrivateKey:
    """Write a new key, and its public half beside it."""
    path.parent.mkdir(0o700, parents=True, exist_ok=True)
    if public_half(path).exists():
        raise InputError("evidence.key_missing", field="key", path=str(path))
    require_new(public_half(path))
    key = Ed25519PrivateKey.generate()
    private = key.private_bytes(pem.Encoding.PEM, pem.PrivateFormat.PKCS8, pem.NoEncryption())
    public = key.public_key().public_bytes(pem.Encoding.PEM, pem.PublicFormat.SubjectPublicKeyInfo)
    write_new(path, private, PRIVATE)
    write_new(public_half(path), public, PUBLIC)
    return key


def read_key(path: Path) -> Ed25519PrivateKey:
    try:
        key = pem.load_pem_private_key(read_text(path).encode(), password=None)
    except _UNREADABLE_KEY:
        key = None
    if not isinstance(key, Ed25519PrivateKey):
        raise InputError("evidence.not_a_key", field="key", path=str(path))
    if os.name == "posix" and path.stat().st_mode & _OPEN_TO_OTHERS:
        raise InputError("evidence.key_exposed", field="key", path=str(path))
    return key


def trusted_key(given: Ed25519PublicKey | str | os.PathLike[str] | None) -> Ed25519PublicKey:
    if given is None:
        raise InputError("evidence.no_public_key", field="public_key")
    if isinstance(given, Ed25519PublicKey):
        return given
    path = Path(given)
    try:
        key = pem.load_pem_public_key(read_text(path).encode())
    except _UNREADABLE_KEY:
        key = None
    if not isinstance(key, Ed25519PublicKey):
        raise InputError("evidence.not_a_public_key", field="public_key", path=str(path))
    return key


def fingerprint(key: Ed25519PublicKey) -> str:
    """A hash of the key that is short enough to compare over the telephone."""
    return sha256(key.public_bytes_raw()).digest()[:16].hex(" ", 2)
