"""The subcommands that are written by hand. `commands.cli.lists` makes those of the lists."""
