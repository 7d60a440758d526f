"""Put every write that succeeds into the log of changes, before it is answered."""

import asyncio
from urllib.parse import urlencode

from fastapi import Request
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from monitor.operations.changes import record_change
from monitor.operations.fleet import Fleet

# Other parameters are left out: a careless client may put a token among them.
_LOGGED_PARAMETERS = ("valid_from", "correct", "direction", "force", "from", "to", "tolerance_db")
_YES = ("1", "true", "t", "yes", "y", "on")  # as pydantic reads them


class ChangeLog:
    def __init__(self, app: ASGIApp, fleet: Fleet) -> None:
        self._app, self._fleet = app, fleet

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_logged(message: Message) -> None:
            if message["type"] == "http.response.start" and message["status"] < 300:
                request = Request(scope)
                if _changes_something(request):
                    action = _action(request, Headers(raw=message["headers"]).get("location"))
                    client = request.client.host if request.client else None
                    await asyncio.to_thread(record_change, self._fleet, "api", client, action)
            await send(message)

        is_read = scope.get("method", "GET") in ("GET", "HEAD", "OPTIONS")
        await self._app(scope, receive, send if is_read else send_logged)


def _changes_something(request: Request) -> bool:
    """Readings come all day, and are their own record."""
    path = request.scope["path"]
    is_dry_run = path.endswith("/import") and (
        request.query_params.get("dry_run", "").lower() in _YES
    )
    return not (is_dry_run or path == "/api/v1/samples" or path.startswith("/api/v1/calc/"))


def _action(request: Request, location: str | None) -> str:
    """A route may say what it made in `request.state.made`."""
    query = urlencode(
        [pair for pair in request.query_params.multi_items() if pair[0] in _LOGGED_PARAMETERS],
        safe=":",
    )
    made = getattr(request.state, "made", location)
    action = f"{request.method} {request.scope['path']}{'?' if query else ''}{query}"
    return f"{action} made {made}" if made else action
