"""Every list, declared once. Its subcommand, route and tables are made from the declaration."""

from commands.presenting.list_definition import ListDefinition
from commands.presenting.lists import accounts, compliance, controls, market, today

LISTS = {
    each.name: each
    for module in (today, accounts, market, compliance, controls)
    for each in vars(module).values()
    if isinstance(each, ListDefinition)
}
