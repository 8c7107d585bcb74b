"""Whether anyone is told of two look-alikes does not depend on which of them came first."""

from itertools import combinations_with_replacement, count, product
from typing import NamedTuple

import pytest

from commands import InputError


class Sent(NamedTuple):
    time: str = "10:30:07"
    reference: str = ""
    account: str = "0012"
    day: str = "1402/01/20"
    extra_rials: int = 0


# `N` in a reference stands for a number that only one trial uses.
NUMBERED = Sent(reference="N0001")
PAIRS = {
    "identical": (Sent(), Sent()),
    "seconds dropped": (Sent(), Sent("10:30")),
    "minutes apart": (Sent(), Sent("10:33")),
    "hours apart": (Sent(), Sent("14:00")),
    "one reference": (NUMBERED, Sent("14:00")),
    "same reference": (NUMBERED, NUMBERED._replace(time="14:00")),
    "next number": (NUMBERED, Sent(reference="N0002")),
    "distant number": (NUMBERED, Sent(reference="N9000")),
    "another series": (NUMBERED, Sent("10:33", "OMS-N")),
    "another figure": (NUMBERED, NUMBERED._replace(extra_rials=5_000)),
    "another account": (NUMBERED, NUMBERED._replace(account="0340")),
    "both corrected": (NUMBERED, NUMBERED._replace(account="0340", extra_rials=5_000)),
    "another day": (NUMBERED, NUMBERED._replace(day="1402/01/21")),
    "unrelated": (Sent(), Sent(account="0340")),
}
ONE_ID_IN_FILES = {"identical", "same reference", "another figure"}
SOURCES = [*combinations_with_replacement(["command", "file"], 2)]
UNTIMED_SOURCES = [("command", "untimed file"), ("file", "untimed file")]


class Office:
    """Runs many trials on one ledger. Each trial has figures and references of its own."""

    def __init__(self, books, csv_file, kind):
        self.books, self.csv_file, self.kind = books, csv_file, kind
        self.numbers = count(100)
        self.trial = 0

    def is_told(self, first, second, *, second_waits):
        """If the second waits, it is proposed before the first arrives and approved after it."""
        self.trial = next(self.numbers)
        findings = len(self.books.findings(code="possible_duplicate"))
        waiting = self.send(*second) if second_waits else None
        result = self.send(*first)
        if second_waits:
            self.approve(result)
        try:
            result = self.approve(waiting) if second_waits else self.send(*second)
        except InputError as error:
            warnings = "--same", "under another date", "while the proposal waited"
            if any(it in str(error) for it in warnings):
                return True
            raise
        flagged = len(self.books.findings(code="possible_duplicate")) > findings
        return flagged or result.duplicates > 0

    def approve(self, held):
        return self.books.apply([self.command("approve", target=held.proposal)], actor="bob")

    def command(self, kind, at="1402/01/22 09:00", **fields):
        return {"type": kind, "id": f"c{next(self.numbers)}", "at": at, **fields}

    def send(self, source, sent):
        fields = {"account": sent.account}
        if self.kind == "trade":
            price = 18_000_000 + self.trial * 10_000 + sent.extra_rials
            fields |= {"symbol": "GB29OR02", "side": "buy", "quantity": 1, "price": price}
        else:
            fields["amount"] = self.trial * 100 + sent.extra_rials * 20
        if sent.reference:
            fields["reference"] = sent.reference.replace("N", str(self.trial))
        at = f"{sent.day} {sent.time}"
        if source == "command":
            return self.books.apply([self.command(self.kind, at, **fields)], actor="ann")
        is_untimed = source == "untimed file"
        # The note makes each file differ from the others, as two real exports do.
        fields |= {"date": sent.day if is_untimed else at, "note": f"n{next(self.numbers)}"}
        if self.kind != "trade":
            fields["type"] = self.kind
        path = self.csv_file(",".join(fields), ",".join(map(str, fields.values())))
        defaults = {"time": sent.time} if is_untimed else {}
        kind = "trades" if self.kind == "trade" else "cash"
        return self.books.import_file(kind, path, defaults=defaults, actor="ann")


@pytest.mark.parametrize("kind", ["deposit", "withdraw", "trade"])
@pytest.mark.parametrize("second_waits", [False, True], ids=["direct", "approved"])
def test_both_orders_tell_or_neither_does(market, csv_file, kind, second_waits):
    office = Office(market.books, csv_file, kind)
    if second_waits:
        market.books.apply([office.command("set_approvals", types=[kind, "record_import"])])
    untimed = [(name, PAIRS[name]) for name in ("hours apart", "one reference", "unrelated")]
    trials = [*product(PAIRS.items(), SOURCES), *product(untimed, UNTIMED_SOURCES)]
    told = set()
    for (name, pair), sources in trials:
        one, other = zip(sources, pair, strict=True)
        if second_waits and "command" not in sources and name in ONE_ID_IN_FILES:
            continue  # The two rows have one id, and an id can wait in only one proposal.
        forwards = office.is_told(one, other, second_waits=second_waits)
        assert office.is_told(other, one, second_waits=second_waits) == forwards, (name, sources)
        if forwards and sources == ("command", "file"):
            told.add(name)
    silent = {"trade": {"hours apart", "one reference", "next number", "another day"}}
    assert PAIRS.keys() - told == {"unrelated"} | silent.get(kind, {"both corrected"})


def test_a_command_with_an_id_like_the_importers_is_still_a_command(market, take):
    take("cash", "at,account,amount", "1402/01/20 09:00,0012,500")
    typed = {"type": "deposit", "id": "import:mine", "account": "0012", "amount": 500}
    market.books.apply([typed | {"at": "1402/01/20 12:00"}], actor="ann")
    assert len(market.books.findings(code="possible_duplicate")) == 1
    with pytest.raises(InputError, match="recorded import:mine"):
        take("cash", "at,account,amount", "1402/01/20 15:00,0012,500")
