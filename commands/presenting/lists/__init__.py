"""Every list, declared once. Its subcommand, route and tables are made from the declaration."""

from commands.presenting.list_definition import ListDefinition
from commands.presenting.lists import (
    access,
    accounts,
    approvals,
    compliance,
    files,
    locks,
    market,
    today,
)

LISTS = {
    each.name: each
    for module in (today, accounts, market, compliance, approvals, locks, files, access)
    for each in vars(module).values()
    if isinstance(each, ListDefinition)
}
