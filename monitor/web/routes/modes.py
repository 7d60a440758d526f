"""Mode tables."""

import json

from fastapi import APIRouter, Request

from monitor.inventory.modes import ModeTable
from monitor.model.errors import InputError
from monitor.operations import modes
from monitor.operations.views import Page
from monitor.web.bodies import Body, file_name, json_object, takes, takes_a_file
from monitor.web.context import FleetDep
from monitor.web.reading import DryRun, FileOptionsDep

router = APIRouter(prefix="/api/v1/modes", tags=["modes"])


@router.get("")
def list_mode_tables(fleet: FleetDep) -> Page[ModeTable]:
    return Page(items=modes.list_mode_tables(fleet))


@router.post("/import", openapi_extra=takes_a_file())
def import_mode_tables(
    fleet: FleetDep, request: Request, body: Body, options: FileOptionsDep, dry_run: DryRun = False
) -> modes.ModesPreview | modes.ModesSaved:
    """The body is a file of mode tables, each with its name."""
    name = file_name(request, "modes")
    return modes.import_mode_tables(fleet, body, name, options=options, dry_run=dry_run)


@router.get("/{name:path}")
def show_mode_table(fleet: FleetDep, name: str) -> ModeTable:
    return modes.show_mode_table(fleet, name)


@router.put("/{name:path}", openapi_extra=takes("application/json"))
def replace_mode_table(fleet: FleetDep, name: str, body: Body) -> modes.ModesSaved:
    """The body is `{"modes": […]}`."""
    table = {"name": name} | json_object(body)
    if table["name"] != name:
        raise InputError(f"The body's name is {table['name']!r}, and the path's is {name!r}.")
    return modes.import_mode_tables(fleet, json.dumps([table]).encode(), "modes.json")
