"""The floor for any such ledger in Python: pydantic JSON, SHA-256 and three inserts a fill."""

import sqlite3
import sys
from hashlib import sha256
from itertools import islice

from pydantic import BaseModel


class Fill(BaseModel):
    id: str
    at: str
    account: str
    symbol: str
    side: str
    quantity: int
    price: int


def main(path, database):
    connection = sqlite3.connect(database)
    connection.executescript(
        "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
        "CREATE TABLE log (state, hash); CREATE TABLE ids (id PRIMARY KEY);"
        "CREATE TABLE entries (account, at, quantity); CREATE INDEX by_account ON entries (account)"
    )
    with open(path) as file:  # noqa: PTH123
        fills = (Fill.model_validate_json(line) for line in file if '"trade"' in line)
        while batch := list(islice(fills, 5_000)):
            states = [fill.model_dump_json() for fill in batch]
            with connection:
                log = [(state, sha256(state.encode()).digest()) for state in states]
                connection.executemany("INSERT INTO log VALUES (?, ?)", log)
                connection.executemany("INSERT INTO ids VALUES (?)", [(f.id,) for f in batch])
                entries = [(fill.account, fill.at, fill.quantity) for fill in batch]
                connection.executemany("INSERT INTO entries VALUES (?, ?, ?)", entries)


if __name__ == "__main__":
    main(*sys.argv[1:])
