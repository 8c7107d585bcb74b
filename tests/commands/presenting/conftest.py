from tests.commands.web.conftest import api, app, client, location, routed_app, served, tokens

__all__ = ["api", "app", "client", "location", "routed_app", "served", "tokens"]
