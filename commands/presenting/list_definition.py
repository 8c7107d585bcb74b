"""What the declaration of a list is made of. The declarations are in `lists/`."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from typing import Any, Literal, NamedTuple

from commands.presenting.columns import ListColumn
from commands.queries.arguments import When
from ledger.times import datetime_of, now, parse_until

Topic = Literal["Accounts", "Market", "Compliance", "Statements"]
SheetFormat = Literal["xlsx", "csv"]


class Parameter(NamedTuple):
    """A keyword of the list's method. `spelling` is its name in a flag or an address.

    `kind` is `str`, `int`, `bool`, a `Literal`, `tuple` for text that may be repeated, or
    `datetime` for a time as people write it. An `argument` is a verb's optional one, and a
    `subject` is required, and ends the route's path. What comes from the `token` is not offered:
    it keeps a customer to its own account. Only the `terminal` may name a file on the machine.
    """

    name: str
    help: str
    kind: Any = str
    metavar: str | None = None
    spelling: str | None = None
    place: Literal["option", "argument", "subject", "token", "terminal"] = "option"
    default: object = None


class ListDefinition(NamedTuple):
    """`name` is a method of `Ledger`, and so the verb and the route. `row` is what it lists.

    If the method takes `offset` and `limit`, only the page that is wanted is worked out. `holders`
    are staff, and each customer for its own rows, which needs a parameter named `account`.
    `if_empty` is a code of the catalogue. In a list that `is_period`, --to means --at.
    `totals` gives figures about all of the rows, by their headings. `parts` names the rows within
    each row, and their columns: a file has them as a second table. The rows of a list that
    `is_outside_log` have no position: each is known from its own time.
    """

    name: str
    row: str
    topic: Topic
    summary: str
    columns: Sequence[ListColumn]
    if_empty: str
    parameters: Sequence[Parameter] = ()
    readers: Literal["staff", "holders", "everyone"] = "staff"
    examples: Sequence[str] = ()
    remark: str = ""
    is_period: bool = False
    is_outside_log: bool = False
    totals: Callable[[Sequence[Any]], Mapping[str, object]] | None = None
    parts: tuple[str, Sequence[ListColumn]] | None = None

    @property
    def slug(self) -> str:
        return self.name.replace("_", "-")

    def bounded(self, when: When) -> When:
        """The axes to fix. A known time becomes a position, which cannot bound rows without one."""
        at, known_at = when.get("at"), when.get("known_at")
        if not self.is_outside_log or known_at is None:
            return when
        end = min(now() if at is None else parse_until(at), parse_until(known_at))
        return when | When(at=datetime_of(end))


BY_ACCOUNT = Parameter("account", "Only this account.", metavar="ID")
SINCE = Parameter("since", "The start of the period.", datetime, spelling="from")
