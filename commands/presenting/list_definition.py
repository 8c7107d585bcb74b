"""The types for declaring a list. The declarations themselves are in `lists/`."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from typing import Any, Literal, NamedTuple

from commands.presenting.columns import ListColumn
from commands.query_arguments import When
from ledger.times import datetime_of, now, parse_until

Topic = Literal["Accounts", "Market", "Compliance", "Statements"]
SheetFormat = Literal["xlsx", "csv"]


class Parameter(NamedTuple):
    """A keyword argument of the list's method. `spelling` is its name in a flag or an address.

    `kind` is `str`, `int`, `bool`, a `Literal`, `tuple` (text that may be repeated) or `datetime`
    (a time as people write it). `place` says how it is given:

    option      a flag or a query parameter
    argument    an optional argument of the subcommand, and a query parameter
    subject     a required argument, and the end of the route's path
    token       not by the user: the token sets it, to keep a customer to its own account
    terminal    a flag only, because it names a file on the machine
    """

    name: str
    help: str
    kind: Any = str
    metavar: str | None = None
    spelling: str | None = None
    place: Literal["option", "argument", "subject", "token", "terminal"] = "option"
    default: object = None


class ListDefinition(NamedTuple):
    """A list, from which its subcommand, route, page and files are made.

    name            the method of `Ledger`; one with `offset` and `limit` is asked for one page
    if_empty        the catalogue code to show when there are no rows
    readers         `holders` means staff, and each customer for its own `account`
    is_period       --to is accepted for --at
    is_outside_log  its rows have no position in the log, only their own times
    totals          computes figures over all rows, by heading
    parts           a row's attribute that holds rows of its own, and their columns
    staff_fields    the fields of a row that are null in JSON for a customer
    """

    name: str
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
    staff_fields: Sequence[str] = ()

    @property
    def slug(self) -> str:
        return self.name.replace("_", "-")

    def bounded(self, when: When) -> When:
        """Rows outside the log have no position in it, so for them `known_at` limits `at`."""
        at, known_at = when.get("at"), when.get("known_at")
        if not self.is_outside_log or known_at is None:
            return when
        end = min(now() if at is None else parse_until(at), parse_until(known_at))
        return when | When(at=datetime_of(end))


BY_ACCOUNT = Parameter("account", "Only this account.", metavar="ID")
SINCE = Parameter("since", "The start of the period.", datetime, spelling="from")
