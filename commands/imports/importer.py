"""Importing one file: all of it, or nothing."""

import dataclasses
from collections.abc import Callable, Iterable
from contextlib import closing
from pathlib import Path

from commands.connection import Connection
from commands.imports.customers.accounts import AccountPlanner
from commands.imports.customers.opening import OpeningPlanner
from commands.imports.exchange.board import BoardPlanner
from commands.imports.exchange.json_files import is_json
from commands.imports.input_files import FROM_THE_EXCHANGE, open_table
from commands.imports.job import ImportJob
from commands.imports.kinds import SCHEMAS, ImportKind
from commands.imports.layouts import LayoutDraft, layouts_of
from commands.imports.market.prices import PricePlanner
from commands.imports.market.product_filter import ProductFilter, products_named
from commands.imports.market.sizes import counting_contracts, products_with_terms
from commands.imports.movements.planner import MovementPlanner, RepeatOptions
from commands.imports.movements.spool import Spool
from commands.imports.plan import Planner, ask_even_if_empty
from commands.imports.report import ImportReport
from commands.imports.tables.options import ReadOptions
from commands.imports.tables.table import Progress, Table
from commands.queries.arguments import require_choice
from ledger.errors import InputError

# The planners of the files whose rows may correct what is recorded.
_CORRECTABLE: dict[ImportKind, Callable[[Table, str | None], Planner]] = {
    "prices": PricePlanner,
    "board": BoardPlanner,
    "accounts": AccountPlanner,
}


def import_file(
    connection: Connection,
    kind: ImportKind,
    path: Path,
    *,
    name: str | None = None,
    options: ReadOptions | None = None,
    correct: str | None = None,
    again: bool = False,
    replace: str | None = None,
    keep: bool = False,
    skip: str | Iterable[str] = (),
    save_as: str | None = None,
    restate: str | None = None,
    dry_run: bool = False,
    actor: str | None = None,
    progress: Progress | None = None,
) -> ImportReport:
    """See `Ledger.import_file`."""
    require_choice("kind", kind, ImportKind)
    if correct is not None and (kind not in _CORRECTABLE or not correct.strip()):
        raise InputError("imported.correct_is_for_prices", field="correct")
    is_unclear = replace is not None and (keep or not replace.strip())
    if is_unclear or (kind in (*_CORRECTABLE, "opening") and (replace or keep)):
        raise InputError("sources.one_answer", field="replace")
    progress = progress or (lambda _stage, _done, _total: None)
    name, products = _storable(name or path.name), products_named(skip)
    layouts = layouts_of(connection, kind)
    with closing(Spool()) as spool:
        with open_table(path, SCHEMAS[kind], options or ReadOptions(), layouts) as table:
            products |= products_named(table.layout.skip if table.layout else ())
            known = _products_to_keep(connection, kind)
            product_filter = ProductFilter(table, products, known, is_verbatim=is_json(path))
            if kind != "opening":  # There, a skipped product's row still gives a balance.
                table.exclusions.append(product_filter.leaves_out)
            if kind == "opening":
                planner: Planner = OpeningPlanner(table, product_filter)
            elif kind in _CORRECTABLE:
                planner = _CORRECTABLE[kind](table, correct)
            else:
                repeats, skipped = RepeatOptions(again, replace, keep), product_filter.left_out
                planner = MovementPlanner(kind, table, spool, progress, repeats, skipped)
            table.feed(counting_contracts(connection, table, planner.add), progress)
            table.notes += product_filter.notes()
            planner.finish()
            if kind == "prices":
                product_filter.require_a_known_product()
        left_out = [*product_filter.left_out, *(f"row {it.row}" for it in table.left_out)]
        job = ImportJob(
            connection, kind, name, table, planner, again or bool(replace), left_out, restate
        )
        if save_as is None:
            return job.run(actor, dry_run=dry_run)
        draft = LayoutDraft(connection, save_as, kind, table, skip=sorted(products))
        report = job.run(actor, dry_run=dry_run)
        notes = (*report.notes, *draft.save(actor, dry_run=dry_run))
        return dataclasses.replace(report, notes=notes)


def _products_to_keep(connection: Connection, kind: ImportKind) -> set[str] | None:
    """The exchange's files cover all its products. A broker's files have only relevant ones."""
    if kind not in FROM_THE_EXCHANGE:
        return None
    return ask_even_if_empty(connection, lambda view: products_with_terms(view.market))


def _storable(name: str) -> str:
    """A name that is not valid in the system's encoding arrives with lone surrogates."""
    return name.encode(errors="backslashreplace").decode()
