"""The subcommands that copy a ledger out and back in."""

import sys
from pathlib import Path
from typing import Unpack

import click

from commands.audit.methods import ExportFormat, is_journal
from commands.cli.batch_output import announcing_refusal
from commands.cli.options import opened, output_option, time_axes, with_ledger
from commands.cli.output import report, with_progress
from commands.cli.subcommands.verify import exit_1_on_audit_failure
from commands.facade import Ledger
from commands.query_arguments import When
from ledger.errors import InputError
from ledger.progress import silently


@click.command()
@click.option(
    "--format",
    "form",
    type=click.Choice(["jsonl", "beancount"]),
    help="[default: beancount for a file named *.beancount or *.bean, else jsonl]",
)
@output_option("A new file.")
@with_ledger
@time_axes
def export(
    books: Ledger, form: ExportFormat | None, output: Path | None, **when: Unpack[When]
) -> None:
    """Write the log as JSON Lines, or the books as a Beancount journal.

    The log restores into an empty database with the same hashes; it takes no --at. The journal
    has balance assertions, for bean-check to test.

    \b
    Examples:
      ime-ledger export --output log.jsonl
      ime-ledger export --known-seq 1200 | gzip > log.jsonl.gz
      ime-ledger export --format beancount --at 1402/12/29 --output 1402.beancount
    """
    target = output or sys.stdout.buffer
    if is_journal(form, target):
        done, progress = "done.exported_books", with_progress if output else silently
        books.export(target, format="beancount", progress=progress, **when)
    else:
        done = "done.exported_log"
        with exit_1_on_audit_failure():
            books.export(target, format="jsonl", progress=with_progress, **when)
    if output:
        report(done, file=output)


@click.command()
@click.argument("file")
@with_ledger
def restore(books: Ledger, file: str) -> None:
    """Fill an empty database from an exported log: all of it or nothing.

    Every hash is checked and kept, so earlier checkpoints still hold. A FILE of - is standard
    input.

    \b
    Examples:
      ime-ledger restore log.jsonl --db new.db
      ime-ledger export | ime-ledger restore - --db postgresql+psycopg://ledger@db/books
    """
    with opened(file) as (stream, _), announcing_refusal(InputError):
        count = books.restore(stream, progress=with_progress)
    report("done.restored", count=count)


@click.command()
@click.argument("file", type=Path)
@with_ledger
def backup(books: Ledger, file: Path) -> None:
    """Copy the ledger into a new SQLite file, while others go on writing.

    The copy is a ledger itself, from either kind of database: give it as --db.

    \b
    Examples:
      ime-ledger backup monday.db
      ime-ledger verify --db monday.db
    """
    with exit_1_on_audit_failure():
        count = books.backup(file, progress=with_progress)
    report("done.copied", count=count, file=file)


@click.command()
@with_ledger
def rebuild(books: Ledger) -> None:
    """Make the projections and snapshots anew from the log, which it only reads.

    Exits 1, and changes nothing, if the log is damaged.

    \b
    Example:
      ime-ledger rebuild
    """
    with exit_1_on_audit_failure():
        count = books.rebuild(progress=with_progress)
    report("done.rebuilt", count=count)
