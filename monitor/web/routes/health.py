"""Health checks. They need no token, and so tell nothing of the links."""

from fastapi import APIRouter, Response
from prometheus_client import generate_latest
from pydantic import BaseModel

from monitor.model.errors import UnavailableError
from monitor.operations.misdated import misdating_problem
from monitor.web.context import ContextDep

router = APIRouter(tags=["health"])


class Health(BaseModel):
    status: str
    problems: list[str] = []


@router.get("/healthz")
async def alive() -> Health:
    """The process answers."""
    return Health(status="ok")


@router.get("/readyz", responses={503: {"model": Health}})
def ready(context: ContextDep, response: Response) -> Health:
    """503 while the database cannot be used. Lesser problems are listed, with status 200."""
    problems, misdating = [], None
    try:
        context.fleet.inventory()
        misdating = misdating_problem(context.fleet)
    except UnavailableError:
        problems.append("The database cannot be read. The log says why.")
    if context.write_problem():
        problems.append("Readings cannot be stored. The log says why.")
    status = "unavailable" if problems else "ok"
    response.status_code = 503 if problems else 200
    problems += filter(None, [context.listening().problem, *context.warnings(), misdating])
    return Health(status=status, problems=list(dict.fromkeys(problems)))


def own_metrics(context: ContextDep) -> Response:
    """The metrics of a process that does not serve the fleet's."""
    database_up = (
        "# HELP fadewatch_database_up 1 while the database can be read and written.\n"
        "# TYPE fadewatch_database_up gauge\n"
        f"fadewatch_database_up {context.write_problem() is None:d}\n"
    )
    body = database_up.encode() + generate_latest(context.registry)
    return Response(body, media_type="text/plain; version=0.0.4; charset=utf-8")
