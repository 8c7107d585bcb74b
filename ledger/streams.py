"""The names of the log's streams. They are stored, so they never change."""

MARKET_STREAM = "market"
TAPE_STREAM = "tape"
APPROVALS_STREAM = "approvals"
SOURCES_STREAM = "sources"
COMPLIANCE_STREAM = "compliance"
RESTATEMENTS_STREAM = "restatements"

_ACCOUNT_PREFIX = "account:"


def account_stream(account: str) -> str:
    return _ACCOUNT_PREFIX + account


def is_account_stream(stream: str) -> bool:
    return stream.startswith(_ACCOUNT_PREFIX)


def account_of(stream: str) -> str:
    return stream.removeprefix(_ACCOUNT_PREFIX)


def account_or_none(stream: str) -> str | None:
    return account_of(stream) if is_account_stream(stream) else None
