"""The HTTP server."""

import socket
from collections.abc import Iterator
from contextlib import contextmanager

import uvicorn
from fastapi import Depends, FastAPI

from monitor.model.errors import InputError
from monitor.settings.service import HttpSettings
from monitor.web.access import check_exposure, check_read_access
from monitor.web.context import Context
from monitor.web.routes import health

_FINISH_REQUESTS_S = 5


def listen(settings: HttpSettings) -> socket.socket:
    """Take the port before anything else starts, so that a clash is reported at once."""
    check_exposure(settings)
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        listener = socket.create_server((settings.host, settings.port), family=family)
    except OSError as error:
        cause = (error.strerror or str(error)).partition(" (")[0]
        raise InputError(
            f"Cannot listen on {settings.host} port {settings.port}: {cause}. "
            "Choose another port with --port, or check http.host."
        ) from None
    # Connections inherit this. Without it, each answer on a kept connection waits 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def url_of(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def create_health_app(context: Context) -> FastAPI:
    """All that a process without the web role serves."""
    app = FastAPI(openapi_url=None)
    app.state.context = context
    app.include_router(health.router)
    app.add_api_route("/metrics", health.own_metrics, dependencies=[Depends(check_read_access)])
    return app


class HttpServer(uvicorn.Server):
    def __init__(self, app: FastAPI) -> None:
        super().__init__(
            uvicorn.Config(
                app,
                log_config=None,
                access_log=False,
                lifespan="off",
                timeout_graceful_shutdown=_FINISH_REQUESTS_S,
            )
        )

    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """The service handles signals, and stops the server in its turn."""
        yield
