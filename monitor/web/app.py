"""Put the routes together, and give every error one form."""

import json
from dataclasses import asdict

from fastapi import Depends, FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.exceptions import HTTPException

from monitor import __version__
from monitor.model.errors import (
    ConflictError,
    InputError,
    NotFoundError,
    Problem,
    UnavailableError,
)
from monitor.web.access import check_access, check_read_access
from monitor.web.change_log import ChangeLog
from monitor.web.context import Context
from monitor.web.parameters import check_parameters
from monitor.web.routes import (
    alerts,
    calc,
    changes,
    fleet,
    health,
    links,
    maintenance,
    metrics,
    modes,
    pages,
    references,
    samples,
    silences,
    stats,
    verification,
)

_INPUT_STATUS = {NotFoundError: 404, ConflictError: 409}


def create_app(context: Context) -> FastAPI:
    # FastAPI's documentation pages are off: they load their scripts from the internet.
    app = FastAPI(title="Fadewatch", version=__version__, docs_url=None, redoc_url=None)
    app.state.context = context
    app.add_middleware(ChangeLog, fleet=context.fleet)
    app.include_router(health.router)
    app.include_router(pages.router)  # they hold no data; their scripts send the token
    checks = [Depends(check_access), Depends(check_parameters)]
    # A link's id may hold slashes, so the routes below a link must be tried before the link's own.
    for routes in (
        references,
        verification,
        samples,
        stats,
        fleet,
        links,
        modes,
        alerts,
        silences,
        maintenance,
        changes,
        metrics,
    ):
        app.include_router(routes.router, dependencies=checks)
    # The calculators take POST, but change nothing.
    app.include_router(calc.router, dependencies=[Depends(check_read_access)])
    for kind in (InputError, UnavailableError, HTTPException, RequestValidationError):
        app.add_exception_handler(kind, _answer_error)
    return app


async def _answer_error(_request: Request, error: Exception) -> JSONResponse:
    status, message, headers = 503, str(error), None
    problems: list[Problem] = []
    if isinstance(error, InputError):
        status, problems = _INPUT_STATUS.get(type(error), 422), error.problems
    elif isinstance(error, HTTPException):
        status, message, headers = error.status_code, error.detail, error.headers
    elif isinstance(error, RequestValidationError):
        status, message = 422, "The request cannot be used."
        problems = [Problem(each["msg"], column=str(each["loc"][-1])) for each in error.errors()]
    body = {"detail": message, "problems": [asdict(problem) for problem in problems]}
    return _AsciiResponse(body, status, headers)


class _AsciiResponse(JSONResponse):
    """An error may quote input that is not valid Unicode."""

    def render(self, content: object) -> bytes:
        return json.dumps(content).encode()
