"""The top-level command, which finds and loads each subcommand."""

from collections import ChainMap
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

import click

from commands.cli.exit_status import BAD_INPUT, exit_for, fail
from commands.cli.options import database_option, language_option
from commands.cli.output import LANGUAGE_VARIABLE, language
from ledger.errors import InputError

# The hand-written subcommands under each heading of the help, with their modules in `subcommands/`.
_SUBCOMMANDS = {
    "Record": {
        "init": "init",
        "demo": "demo",
        "apply": "apply",
        "import": "import_file",
        "terms": "terms",
        "set-terms": "terms",
    },
    "Ask": {
        "account": "single_results",
        "trial-balance": "special_lists",
        "price": "single_results",
        "margin": "single_results",
        "calendar": "special_lists",
    },
    "Comply": {"check": "single_results", "approve": "approvals", "reject": "approvals"},
    "Audit": {
        "statement": "statements",
        "statements": "statements",
        "restatements": "special_lists",
        "reconcile": "reconcile",
        "verify": "verify",
        "checkpoint": "proofs",
        "prove": "proofs",
        "check-proof": "proofs",
    },
    "Operate": {
        "export": "archive",
        "restore": "archive",
        "backup": "archive",
        "rebuild": "archive",
        "serve": "serve",
        "token": "tokens",
    },
}
_MODULES = ChainMap(*_SUBCOMMANDS.values())
_HEADING_OF_TOPIC = {
    "Accounts": "Ask",
    "Market": "Ask",
    "Compliance": "Comply",
    "Statements": "Audit",
}


def _subcommands_under(heading: str) -> list[str]:
    from commands.presenting.lists import LISTS

    lists = [it.slug for it in LISTS.values() if _HEADING_OF_TOPIC[it.topic] == heading]
    return list(dict.fromkeys([*_SUBCOMMANDS[heading], *lists]))


def _command_of(name: str) -> click.Command | None:
    if name in _MODULES:
        members = vars(import_module(f"commands.cli.subcommands.{_MODULES[name]}")).values()
        return next(it for it in members if isinstance(it, click.Command) and it.name == name)
    from commands.cli.lists import subcommand_for
    from commands.presenting.lists import LISTS

    return next((subcommand_for(it) for it in LISTS.values() if it.slug == name), None)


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
        return [name for heading in _SUBCOMMANDS for name in _subcommands_under(heading)]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if command := _command_of(cmd_name):
            _add_language(command)
        elif not ctx.resilient_parsing:
            _refuse_command_type(cmd_name)
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for heading in _SUBCOMMANDS:
            commands = filter(None, map(_command_of, _subcommands_under(heading)))
            with formatter.section(heading):
                formatter.write_dl([(str(it.name), it.get_short_help_str(120)) for it in commands])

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
@database_option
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
