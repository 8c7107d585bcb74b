"""The subcommands for terms files: start from a built-in product, and record your own."""

from pathlib import Path

import click
from pydantic import ValidationError

from commands.cli.batch_output import apply_one, print_applied
from commands.cli.options import dry_run_option, moment, recording
from commands.imports.tables.toml import parse_toml
from commands.internal_queries.base import InternalLedger
from commands.writing.lines_and_results import LONGEST_LINE, Applied, encoding_of
from commands.writing.parsing import explain
from ledger.errors import InputError
from ledger.products import BUILT_IN_EDITIONS, built_in_source
from ledger.terms import Terms
from ledger.times import datetime_of, format_day, parse_day, start_of


@click.command()
@click.argument("edition", type=click.Choice(BUILT_IN_EDITIONS, case_sensitive=False))
def terms(edition: str) -> None:
    """Print a built-in product's terms file, to read or to adapt.

    \b
    Example:
      ime-ledger terms SIL > saffron.toml
    """
    click.echo(built_in_source(edition), nl=False)


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--from", "since", required=True, metavar="DAY", help="The first day they apply.")
@dry_run_option
@recording
def set_terms(
    books: InternalLedger, file: Path, since: str, dry_run: bool, actor: str | None, as_json: bool
) -> None:
    """Add a product, or change one from a day on, with a terms file.

    \b
    Example:
      ime-ledger set-terms saffron.toml --from 1403/07/01
    """
    new_terms, day = _read_terms(file), parse_day(moment(since))
    edition = new_terms.edition_name
    start = datetime_of(start_of(day))
    replaced = None if books.is_empty() else books.terms(edition, at=start)
    if replaced and (replaced.since, replaced.terms) == (start, new_terms):
        print_applied(Applied(0, 1, books.sequence()), dry_run=dry_run, as_json=as_json)
        return
    command = {
        "type": "set_terms",
        "id": f"terms:{edition}:{format_day(day)}:{replaced.sequence if replaced else 0}",
        "at": datetime_of(books.time_to_announce_terms(edition, day)),
        "terms": new_terms,
        "from": day,
    }
    applied = apply_one(books, command, dry_run=dry_run, actor=actor)
    print_applied(applied, dry_run=dry_run, as_json=as_json)


def _read_terms(file: Path) -> Terms:
    with file.open("rb") as stream:
        content = stream.read(LONGEST_LINE + 1)
    if len(content) > LONGEST_LINE:
        raise InputError("cli.terms_too_large", field="file", file=file)
    try:
        text = content.decode(encoding_of(content)).lstrip("\ufeff")
        # A decimal stays text, so that a rate written without quotes is exact too.
        return Terms.model_validate(parse_toml(text, parse_float=str))
    except UnicodeError:
        raise InputError("cli.terms_not_utf8", field="file", file=file) from None
    except InputError as error:
        raise InputError("cli.terms_not_toml", field="file", file=file, cause=error) from None
    except ValidationError as error:
        raise InputError("cli.bad_terms", field="file", file=file, cause=explain(error)) from None
