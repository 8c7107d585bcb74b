"""The public name of the command models. They are defined in the domain, which decides them."""

from ledger.commands import *  # noqa: F403
