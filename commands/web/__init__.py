"""The HTTP API and the console. `access` and `tokens` work without the `web` extra."""
