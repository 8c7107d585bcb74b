"""The group of verbs, and how errors become exit statuses."""

from importlib import import_module
from typing import Any

import click

from commands.cli.options import DATABASE_HELP
from ledger.errors import LedgerError
from ledger.text import printable

BAD_INPUT = 2
INTERRUPTED = 130

# By the heading they have in the help: each verb, and where its command is.
_VERBS = {
    "Record": {
        "demo": "demo:demo",
        "apply": "recording:apply",
        "import": "importing:import_file",
        "terms": "terms:terms",
        "set-terms": "terms:set_terms",
    },
    "Ask": {
        "account": "accounts:account",
        "accounts": "accounts:accounts",
        "positions": "accounts:positions",
        "history": "accounts:history",
        "trial-balance": "accounts:trial_balance",
        "contracts": "market:contracts",
        "price": "market:price",
        "margin": "market:margin",
    },
    "Comply": {
        "check": "compliance:check",
        "limits": "compliance:limits",
        "breaches": "compliance:breaches",
        "margin-calls": "compliance:margin_calls",
        "findings": "compliance:findings",
        "deliveries": "compliance:deliveries",
    },
    "Audit": {
        "statement": "statement:statement",
        "restatements": "statement:restatements",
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


class _Program(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [verb for verbs in _VERBS.values() for verb in verbs]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        for verbs in _VERBS.values():
            if cmd_name in verbs:
                module, name = verbs[cmd_name].split(":")
                command: click.Command = getattr(import_module(f"commands.cli.{module}"), name)
                return command
        return None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for heading, verbs in _VERBS.items():
            commands = [(verb, self.get_command(ctx, verb)) for verb in verbs]
            with formatter.section(heading):
                formatter.write_dl(
                    [(verb, it.get_short_help_str(120)) for verb, it in commands if it]
                )

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except LedgerError as error:
            _fail(ctx, str(error), BAD_INPUT)
        except BrokenPipeError:
            raise  # click ends quietly when a pager or `head` stops reading
        except OSError as error:
            subject = f"{error.filename}: " if error.filename else ""
            _fail(
                ctx, f"{subject}{error.strerror or error}. Check the path and the disk.", BAD_INPUT
            )
        except KeyboardInterrupt:
            _fail(ctx, "interrupted. It is safe to run the same command again.", INTERRUPTED)


def _fail(ctx: click.Context, message: str, status: int) -> None:
    for line in message.split("\n"):
        click.echo(f"error: {printable(line)}", err=True)
    ctx.exit(status)


@click.group(cls=_Program, context_settings={"help_option_names": ["-h", "--help"]})
@click.option("--db", metavar="PATH|URL", help=DATABASE_HELP)
@click.version_option(package_name="ime-ledger")
def program(db: str | None) -> None:
    """A broker's position and account ledger for IME futures.

    \b
    Examples:
      ime-ledger demo
      ime-ledger apply today.jsonl
      ime-ledger account A1 --at "1402/01/20 12:00"
      ime-ledger accounts --at 1402/01/20 --known-at 1402/01/21

    Exit status: 0 done, 1 the answer is no, 2 bad input.
    """
