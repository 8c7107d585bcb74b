"""Giving one history to two ledgers: as it might arrive, and as it should have."""

from collections import defaultdict, deque

from commands import BatchError, Held
from tests.model.shuffled.commands import (
    DAYS,
    DORMANT,
    ETC,
    EXPIRING,
    LAST_DAY,
    imported,
    right_commands,
    wrong_commands,
)

# A date alone in these follows the day's changes that were recorded before it.
_FOLLOWING_THEIR_DAY = ("amend_account", "set_account_status", "set_discount", "list_contract")
_ABOUT_APPROVAL = ("set_approvals", "approve", "reject")
_OUT_OF_ORDER = "a lock may have come first"


class Shuffled:
    """A ledger that gets batches in any order. `recorded` has its commands, in the log's order."""

    def __init__(self, books, draw):
        self.books, self.draw = books, draw
        self.recorded = []
        self._refused = set()

    def play(self, extra, mistakes):
        draw, random = self.draw, self.draw.random
        right = right_commands(draw, extra)
        wrong = [[it] for it in wrong_commands(draw, right, mistakes)]
        right_file, wrong_file = imported(draw), imported(draw)
        overlaps = [imported(draw, wrong_file), imported(draw, right_file, wrong_file)]
        wrong += [wrong_file, *overlaps]
        files = [right_file, imported(draw, wrong_file)]
        wrong.append(_paid_in_and_out(draw, right))
        right += _early_final_prices(draw)
        # A delivery's outcome is not worked out again, so the right one has to come last.
        deliveries = [[it] for it in right if it["type"] == "settle_delivery"]
        batches = [[it] for it in right if [it] not in deliveries] + files + wrong
        random.shuffle(batches)
        wrong_ids = {batch[0]["id"] for batch in wrong}
        self._feed(batches, wrong_ids)
        self._feed(deliveries, wrong_ids)
        self._check_sources([*files, wrong_file, *overlaps])

    def _check_sources(self, files):
        """A row stands while any file that gave it stands, unless it was itself cancelled."""
        named = {it["target"] for it in self.recorded if it["type"] == "cancel"}
        recorded = [file for file in files if file[0] in self.recorded]
        given = {
            name
            for receipt, *lines in recorded
            if receipt["id"] not in named
            for line in lines
            for name in line.get("targets", [line["id"]])
        }
        rows = {row["id"] for file in recorded for row in file[-3:]}
        assert rows & {it["id"] for it in self.uncancelled()} == given - named

    def uncancelled(self):
        events = self.books.events(limit=self.books.sequence())
        cancellations = [it.data for it in events if it.topic.endswith(".cancelled")]
        cancelled = {it["target"] for it in cancellations}
        # A cancelled close takes the corrections of its prices with it.
        undone = {it.get("event") for it in cancellations}
        cancelled |= {
            it.command_id
            for it in events
            if it.sequence in undone
            and it.topic == "settlement.price_corrected"
            and it.data.get("published", True)
            and "moved_from" not in it.data
        }
        return [
            it
            for it in self.recorded
            if it["id"] not in cancelled
            and it["type"] not in ("cancel", "confirm_facts", *_ABOUT_APPROVAL)
        ]

    def cancel(self, targets):
        """Cancel the targets with whatever depends on them, and give the ids of the latter."""
        all_targets = list(targets)
        while True:
            try:
                self._submit([self.draw.command("cancel", target=it) for it in all_targets])
            except BatchError as refusal:
                named = (it for _, error in refusal.problems for it in _dependents(error))
                more = [it for it in dict.fromkeys(named) if it not in all_targets]
                if not more:
                    raise
                all_targets += more
            else:
                return all_targets[len(targets) :]

    def _feed(self, batches, wrong_ids):
        """A refused batch goes to the back of the queue, until no more can be recorded."""
        queue, uncancelled, refusals = deque(batches), [], 0
        while uncancelled or refusals < len(queue):
            is_stuck = refusals >= len(queue)
            if uncancelled and (is_stuck or self.draw.random.random() < 0.08):
                target = uncancelled.pop(self.draw.random.randrange(len(uncancelled)))
                queue += self._undo_mistake(target, wrong_ids)
                refusals = 0
            elif self._is_accepted(batch := queue.popleft(), queue):
                uncancelled += {batch[0]["id"]} & wrong_ids
                refusals = 0
            else:
                queue.append(batch)
                refusals += 1

    def _undo_mistake(self, target, wrong_ids):
        """Gives the right commands that had to be cancelled too, ready to be recorded again."""
        before = {it["id"]: it for it in self.uncancelled()}
        if target not in before and not target.startswith("set_approvals"):
            return []
        dependents = self.cancel([target])
        again = (before[it] for it in dependents if it not in wrong_ids)
        return [[it | {"id": self.draw.new_id(it["type"])}] for it in again]

    def _is_accepted(self, batch, queue):
        if any(_must_follow(batch[0], waiting[0]) for waiting in queue):
            return False
        try:
            self._submit(batch)
        except BatchError as refusal:
            error = refusal.problems[0].error
            if error.code == "close.priced_already":  # The next attempt states the final price.
                batch[0]["prices"][error.figures["symbol"]] = error.figures["price"]
            return False
        return True

    def _submit(self, batch):
        result = self.books.apply(batch, actor="clerk", restate=_OUT_OF_ORDER)
        if isinstance(result, Held):
            if self.draw.one_of(True, False):
                rejection = self._decide("reject", result.proposal)
                self.cancel([rejection])
            try:
                self._decide("approve", result.proposal)
            except BatchError:  # A withdrawal is approved by the account's status now.
                self._decide("reject", result.proposal)
                raise
        self.recorded += batch

    def _decide(self, decision, proposal):
        command = self.draw.command(decision, target=proposal)
        self.books.apply([command], actor="supervisor")
        self.recorded.append(command)
        return command["id"]


def _paid_in_and_out(draw, right):
    """A wrong import that leaves the dormant account empty. A right closure that day is added."""
    day, cash = draw.day(), {"account": DORMANT, "amount": 1_000}
    right.append(draw.command("set_account_status", at=day, account=DORMANT, status="closed"))
    rows = [
        draw.command("record_import"),
        draw.command("deposit", at=f"{day} 14:00", **cash),
        draw.command("withdraw", at=f"{day} 21:00", **cash),
    ]
    return [it | {"id": f"import:{it['id']}"} for it in rows]


def _early_final_prices(draw):
    """Corrections of a last day, which can arrive before that day's close."""
    fields = {"at": f"{DAYS[-1]} 23:00", "day": LAST_DAY[EXPIRING], "symbol": EXPIRING}
    return [draw.command("correct_price", price=draw.price(EXPIRING), **fields) for _ in range(2)]


def in_time_order(commands):
    """Commands with equal times keep their order, and so do those that a date alone may follow."""
    ordered = sorted(commands, key=lambda it: f"{it['at']} 00:00"[:16])
    places = defaultdict(list)
    for place, command in enumerate(ordered):
        if command["type"] in _FOLLOWING_THEIR_DAY:
            subject = command.get("account") or command["symbol"]
            places[command["type"], subject, command["at"][:10]].append(place)
    for same_day in places.values():
        group = sorted((ordered[place] for place in same_day), key=commands.index)
        if any(" " not in it["at"] for it in group):
            for place, command in zip(same_day, group, strict=True):
                ordered[place] = command
    return ordered


def feed_in_order(books, commands):
    """Gives the error of each command that is refused, by its id.

    A command waits for the opening or listing that it needs, which may have a later `at`.
    """
    waiting, errors = [], {}
    for command in in_time_order(commands):
        due = [command]
        while due:
            first, *due = due
            try:
                books.apply([first], actor="clerk", restate=_OUT_OF_ORDER)
            except BatchError as refusal:
                errors[first["id"]] = refusal.problems[0].error
                # A listing that waited would pass another of the same time.
                if first["type"] != "list_contract":
                    waiting.append(first)
            else:
                errors.pop(first["id"], None)
                if first["type"] in ("open_account", "amend_account", "list_contract"):
                    due, waiting = waiting + due, []
    return errors


def _must_follow(command, other):
    """The one place where the manual says that the order of arrival shows."""
    if other["type"] == "list_contract" and other["symbol"] == ETC:
        # Terms that come before a product's first use replace its incomplete built-in ones.
        return command["type"] == "set_terms" and command["terms"]["product"] == "ETC"
    return False


def _dependents(error):
    return error.figures.get("resting", ())
