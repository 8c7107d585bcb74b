"""Telling a caller that a standby checked its token, and may not know of a recent revocation."""

from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send


class StandbyHeader:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        state = scope.setdefault("state", {})

        async def send_with_header(message: Message) -> None:
            principal = state.get("principal")
            if message["type"] == "http.response.start" and principal and principal.via_standby:
                MutableHeaders(scope=message)["Ledger-Source"] = "standby"
            await send(message)

        await self._app(scope, receive, send_with_header)
