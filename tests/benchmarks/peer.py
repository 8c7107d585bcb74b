"""Stock `eventsourcing` with `eventsourcing-sqlalchemy`: one event a fill, no rules or projections.

It runs in an environment of its own, since that package pins an older SQLAlchemy.
"""

import json
import statistics
import sys
import time
from uuid import NAMESPACE_OID, uuid5

from eventsourcing.application import Application
from eventsourcing.domain import Aggregate, event

FILLS_PER_COMMIT = 5_000


class Account(Aggregate):
    def __init__(self, code):
        self.positions = {}

    @staticmethod
    def create_id(code):
        return uuid5(NAMESPACE_OID, code)

    @event("Filled")
    def fill(self, command_id, at, symbol, quantity, price):
        self.positions[symbol] = self.positions.get(symbol, 0) + quantity


def apply(application, path):
    accounts, fills = {}, 0
    with open(path) as file:  # noqa: PTH123
        for command in map(json.loads, file):
            if command["type"] == "open_account":
                accounts[command["account"]] = Account(command["account"])
            elif command["type"] == "trade":
                quantity = command["quantity"] * (1 if command["side"] == "buy" else -1)
                accounts[command["account"]].fill(
                    command["id"], command["at"], command["symbol"], quantity, command["price"]
                )
                fills += 1
                if fills % FILLS_PER_COMMIT == 0:
                    application.save(*accounts.values())
    application.save(*accounts.values())


def replay(application, code, version):
    def load(_):
        application.repository.get(Account.create_id(code), version=int(version))

    print(median_seconds(load, 3))


def load_and_save(application):
    def fill(number):
        account = application.repository.get(Account.create_id(f"A{number:06}"))
        account.fill(f"one-{number}", "1402/02/10 11:00", "GB29ES03", 1, 19_700_000)
        application.save(account)

    print(median_seconds(fill, 300))


def median_seconds(work, times):
    durations = []
    for number in range(times):
        start = time.perf_counter()
        work(number)
        durations.append(time.perf_counter() - start)
    return statistics.median(durations)


if __name__ == "__main__":
    task, database, *arguments = sys.argv[1:]
    settings = {
        "PERSISTENCE_MODULE": "eventsourcing_sqlalchemy",
        "SQLALCHEMY_URL": f"sqlite:///{database}",
    }
    tasks = {"apply": apply, "replay": replay, "load_and_save": load_and_save}
    tasks[task](Application(env=settings), *arguments)
