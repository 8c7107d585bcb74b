"""The top-level command, which finds and loads each subcommand."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

import click

from commands.cli.exit_status import BAD_INPUT, exit_for, fail
from commands.cli.lists import subcommand_for
from commands.cli.options import DATABASE_HELP, language_option
from commands.cli.output import LANGUAGE_VARIABLE, language
from commands.presenting.lists import LISTS
from ledger.errors import InputError

# The hand-written subcommands, grouped by their heading in the help, as "module:function".
_SUBCOMMANDS = {
    "Record": {
        "init": "init:init",
        "demo": "demo:demo",
        "apply": "apply:apply",
        "import": "import_file:import_file",
        "terms": "terms:terms",
        "set-terms": "terms:set_terms",
    },
    "Ask": {
        "account": "accounts:account",
        "trial-balance": "accounts:trial_balance",
        "price": "market:price",
        "margin": "market:margin",
        "calendar": "market:calendar",
    },
    "Comply": {
        "check": "check:check",
        "approve": "approvals:approve",
        "reject": "approvals:reject",
    },
    "Audit": {
        "statement": "statements:statement",
        "statements": "statements:statements",
        "restatements": "statements:restatements",
        "reconcile": "reconcile:reconcile",
        "verify": "audit:verify",
        "checkpoint": "audit:checkpoint",
        "prove": "audit:prove",
        "check-proof": "audit:check_proof",
    },
    "Operate": {
        "export": "archive:export",
        "restore": "archive:restore",
        "backup": "archive:backup",
        "rebuild": "archive:rebuild",
        "serve": "serve:serve",
        "token": "serve:token",
    },
}
_HEADING_OF_TOPIC = {
    "Accounts": "Ask",
    "Market": "Ask",
    "Compliance": "Comply",
    "Statements": "Audit",
}


def _subcommands_under(heading: str) -> list[str]:
    lists = [it.slug for it in LISTS.values() if _HEADING_OF_TOPIC[it.topic] == heading]
    return list(dict.fromkeys([*_SUBCOMMANDS[heading], *lists]))


def _command_of(subcommand: str) -> click.Command | None:
    for subcommands in _SUBCOMMANDS.values():
        if subcommand in subcommands:
            module, name = subcommands[subcommand].split(":")
            command: click.Command = getattr(
                import_module(f"commands.cli.subcommands.{module}"), name
            )
            return command
    return next((subcommand_for(it) for it in LISTS.values() if it.slug == subcommand), None)


def _add_language(command: click.Command) -> None:
    if not any("--lang" in each.opts for each in command.params):
        command.params.append(language_option())
    if isinstance(command, click.Group):
        for each in command.commands.values():
            _add_language(each)


def _refuse_command_type(word: str) -> None:
    """Explain the mistake of typing a command's type, such as `close_day`, as a subcommand."""
    from ledger.commands import MODELS

    if (kind := word.replace("-", "_")) in MODELS:
        raise InputError("cli.is_a_command", name=word, start=f'{{"type": "{kind}", …')


class _Program(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [
            subcommand for heading in _SUBCOMMANDS for subcommand in _subcommands_under(heading)
        ]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if command := _command_of(cmd_name):
            _add_language(command)
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if not ctx.resilient_parsing and args[0] not in self.list_commands(ctx):
            _refuse_command_type(args[0])
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for heading in _SUBCOMMANDS:
            subcommands = _subcommands_under(heading)
            commands = [
                (subcommand, self.get_command(ctx, subcommand)) for subcommand in subcommands
            ]
            with formatter.section(heading):
                formatter.write_dl(
                    [(subcommand, it.get_short_help_str(120)) for subcommand, it in commands if it]
                )

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        with _reserving_exit_status_1():  # --help and --version print from here
            return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        with _reserving_exit_status_1():
            return super().invoke(ctx)


@contextmanager
def _reserving_exit_status_1() -> Iterator[None]:
    """Status 1 means "no". Click, uvicorn and Python also fail with 1, so map those to others."""
    try:
        yield
    except (click.exceptions.Exit, click.UsageError):
        raise
    except click.ClickException as error:
        fail(error.format_message(), BAD_INPUT, language())
    except click.Abort:
        exit_for(KeyboardInterrupt(), language())
    except SystemExit as error:
        if error.code == 1 or isinstance(error.code, str):
            exit_for(error, language())
        raise
    except BaseException as error:  # noqa: BLE001 - a panic in a Rust library is no Exception
        exit_for(error, language())


@click.group(
    cls=_Program,
    params=[language_option(envvar=LANGUAGE_VARIABLE)],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.option("--db", metavar="PATH|URL", help=DATABASE_HELP)
@click.version_option(package_name="ime-ledger")
def program(db: str | None) -> None:
    """A broker's position and account ledger for IME futures.

    \b
    Examples:
      ime-ledger demo
      ime-ledger init
      ime-ledger apply today.jsonl
      ime-ledger account A1 --at "1402/01/20 12:00"
      ime-ledger accounts --at 1402/01/20 --known-at 1402/01/21

    Exit status: 0 done, 1 the answer is no, 2 bad input, 70 a fault of the program's.
    """
