"""Which commands need a second person."""

from collections.abc import Iterable, Iterator

from commands.models import Cancel, Command, SetApprovals, Withdraw
from commands.writing.books import Books
from commands.writing.cancelling.targets import corrections_going_with
from commands.writing.read_ahead import Chunk, Ready
from ledger.errors import InputError, Problem
from ledger.events.approvals import DECIDED, PolicySet
from ledger.store import log
from ledger.streams import APPROVALS_STREAM
from projections.as_of.market_facts import MarketFacts
from projections.as_of.proposals import proposals_at, proposals_holding


def is_covered(books: Books, policy: PolicySet, command: Command) -> bool:
    if isinstance(command, Withdraw) and policy.withdrawals_over is not None:
        return command.amount > policy.withdrawals_over
    if command.type in policy.types or isinstance(command, SetApprovals):
        return True
    return isinstance(command, Cancel) and _took_two(books, command.target)


def new_commands(books: Books, chunk: Chunk) -> list[Ready]:
    """Those not yet in the log. A line that is repeated counts once."""
    recorded = log.digests_of(books.session, [each[2] for each in chunk.commands])
    by_id: dict[str, Ready] = {}
    for each in chunk.commands:
        if each[2] not in recorded:
            by_id.setdefault(each[2], each)
    return list(by_id.values())


def until_turned_on(books: Books, chunks: Iterable[Chunk]) -> Iterator[Chunk]:
    """A batch that began with approval off cannot be held, so it refuses what would have to be."""
    policy: PolicySet | None = None
    for chunk in chunks:
        if policy or SetApprovals in {type(each[1]) for each in chunk.commands}:
            refused = []
            for number, command, *_ in new_commands(books, chunk):
                if policy and is_covered(books, policy, command):
                    refused.append(Problem(number, InputError("approval.just_turned_on")))
                elif isinstance(command, SetApprovals):
                    set_to = PolicySet(
                        types=command.types, withdrawals_over=command.withdrawals_over
                    )
                    policy = set_to if set_to.is_on else None
            yield Chunk(chunk.commands, chunk.problems + refused)
        else:
            yield chunk


def _took_two(books: Books, target: str) -> bool:
    """One person cannot undo a policy, a decision, or a command that two let in."""
    record = log.first_record_of(books.session, target)
    if record is None or record.stream == APPROVALS_STREAM:
        return record is not None
    view = books.view()
    facts = MarketFacts(books.session, view.known)
    undone = [target, *corrections_going_with(books, record)]
    proposals = proposals_at(view, proposals_holding(view, undone).values())
    decisions = (facts.latest(DECIDED, each.command_id) for each in proposals)
    return any(each and each.value for each in decisions)
