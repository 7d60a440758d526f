"""Health checks. They need no token, and so tell nothing of the links."""

from fastapi import APIRouter, Response
from pydantic import BaseModel

from monitor.model.errors import UnavailableError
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
    """503 while the database cannot be used. A lost MQTT broker is listed, with status 200."""
    problems = []
    try:
        context.fleet.inventory()
    except UnavailableError:
        problems.append("The database cannot be read. The log says why.")
    if context.write_problem():
        problems.append("Readings cannot be stored. The log says why.")
    status = "unavailable" if problems else "ok"
    response.status_code = 503 if problems else 200
    if mqtt_problem := context.listening().problem:
        problems.append(mqtt_problem)
    return Health(status=status, problems=problems)
