"""Cancelling a command together with its dependents, as one batch."""

from hashlib import sha256
from typing import NamedTuple

from commands.internal_queries.console import ConsoleLedger
from commands.models import Cancel
from commands.web.console.forms.filled_form import single_errors
from commands.writing.lines_and_results import Applied
from ledger.errors import InputError


class Cancellations(NamedTuple):
    """`batch` begins with the one that was asked for, and `effect` is its dry run."""

    batch: list[Cancel]
    effect: Applied

    @property
    def dependents(self) -> list[str]:
        return [each.target for each in self.batch[1:]]

    @property
    def digest(self) -> str:
        """A preview sends this back, so that a dependent recorded since is not cancelled unseen."""
        return sha256("\n".join(sorted(self.dependents)).encode()).hexdigest()


def dependents_named_in(refusal: InputError) -> list[str]:
    causes = (it for it in single_errors(refusal) if it.code == "cancel.rested_on")
    return list(dict.fromkeys(target for it in causes for target in it.figures["resting"]))


def with_dependents_of(books: ConsoleLedger, first: Cancel, actor: str) -> Cancellations:
    """Dependents can have their own dependents, so add to the batch until its dry run passes."""
    batch = {first.target: first}
    while True:
        commands = list(batch.values())
        try:
            return Cancellations(commands, books.apply(commands, dry_run=True, actor=actor))
        except InputError as refusal:
            more = [target for target in dependents_named_in(refusal) if target not in batch]
            if not more:
                raise
        for target in more:
            batch[target] = first.model_copy(
                update={"id": f"{first.id}-{len(batch)}", "target": target}
            )
