"""Commands in the order they arrived. To ask what was known earlier, cut the list short."""

from datetime import date, datetime, time

LONG_AGO, FAR_AHEAD = (datetime.combine(date(year, 1, 1), time()) for year in (2000, 2099))
FILLS = "trade carry_in"
MONEY = "deposit withdraw adjust settle_delivery"


class Log:
    def __init__(self, commands=()):
        self.commands = list(commands)
        self.cancelled = {command["target"] for command in self.commands if "target" in command}
        uncancelled = (
            fact
            for command in self.commands
            if self.cancelled.isdisjoint([command["id"], command.get("goes_with")])
            for fact in (command, *command.get("legs", ()))
        )
        self._uncancelled = sorted(uncancelled, key=lambda command: command["at"])
        self._found = {}

    def facts(self, kinds, until=FAR_AHEAD, **fields):
        """Those not cancelled, in order of time and then of arrival."""
        question = (kinds, *fields.items())
        if question not in self._found:
            types = kinds.split()
            self._found[question] = [
                fact
                for fact in self._uncancelled
                if fact["type"] in types and fields.items() <= fact.items()
            ]
        return [fact for fact in self._found[question] if fact["at"] <= until]

    def before(self, command):
        """What was known when `command` arrived."""
        return Log(self.commands[: self.commands.index(command)])

    def latest(self, kinds, field, at, **fields):
        """What the last fact to give a field had said by then."""
        given = [fact[field] for fact in self.facts(kinds, at, **fields) if field in fact]
        return given[-1] if given else None

    def closed_days(self):
        return {close["at"].date(): close for close in self.facts("close_day")}

    def accounts(self):
        return [fact["account"] for fact in self.facts("open_account")]

    def listings(self):
        return {fact["symbol"]: fact for fact in self.facts("list_contract")}

    def last_day(self, symbol):
        return self.listings()[symbol]["last_day"]

    def is_delivered(self, symbol, at=FAR_AHEAD):
        return bool(self.facts("settle_delivery", at, symbol=symbol))
