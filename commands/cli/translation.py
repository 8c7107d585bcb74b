"""Running the program with click's errors and the store's notices in the user's language.

They arise before --lang is parsed, or in another thread, so the language is read from the raw
arguments and not from a click context.
"""

import logging
import os
import re
import sys
from collections.abc import Sequence
from functools import partial
from itertools import pairwise

import click
from click.exceptions import NoArgsIsHelpError

from commands.cli.exit_status import BAD_INPUT, fail
from commands.cli.output import LANGUAGE_VARIABLE
from ledger.wording import Language, Sayable, entry_of, say

_NAME = "ime-ledger"

# Tried in this order. Errors that can contain another error come first.
_REFUSALS = (
    "invalid missing_argument missing_option no_option no_command missing_command choose "
    "not_a_choice not_an_integer not_in_a_range out_of_range meant meant_one_of needs_value "
    "takes_no_value extra_argument extra_arguments"
)


def run(program: click.Command, arguments: Sequence[str]) -> None:
    language = _language_in(arguments)
    if language == "en":
        program(prog_name=_NAME)
        return
    logging.getLogger("ledger.store").addFilter(partial(_translate_notice, language))
    try:
        sys.exit(program(prog_name=_NAME, standalone_mode=False))
    except NoArgsIsHelpError as error:
        error.show()
        sys.exit(BAD_INPUT)
    except click.UsageError as error:
        if context := error.ctx:
            line = " ".join([context.command_path, *context.command.collect_usage_pieces(context)])
            hint = say("usage.try_help", language, line=f"{context.command_path} --help")
            click.echo(f"{say('usage.usage', language, line=line)}\n{hint}\n", err=True)
        fail(_translated(error.format_message(), language), BAD_INPUT, language)


def _language_in(arguments: Sequence[str]) -> Language:
    words = [part for each in arguments for part in each.split("=", 1)]
    given = [value for option, value in pairwise(words) if option == "--lang"]
    return "fa" if (given[-1] if given else os.environ.get(LANGUAGE_VARIABLE)) == "fa" else "en"


def _translated(refusal: str, language: Language) -> str:
    """Match click's English text. Its gettext allows one language, from compiled files only."""
    text = " ".join(refusal.split())
    for code in (f"usage.{name}" for name in _REFUSALS.split()):
        if (entry := entry_of(code)) and (found := re.fullmatch(_pattern_of(entry["en"]), text)):
            figures = found.groupdict()
            if rest := figures.get("rest"):
                figures["rest"] = f" {_translated(rest, language)}"
            return say(code, language, **figures)
    return text


def _pattern_of(template: str) -> str:
    return re.sub(r"\\\{(\w+)\\}", r"(?P<\1>.*?)", re.escape(template))


def _translate_notice(language: Language, record: logging.LogRecord) -> bool:
    if isinstance(record.args, tuple):
        record.args = tuple(
            each.words(language) if isinstance(each, Sayable) else each for each in record.args
        )
    return True
