"""The log of what people and their scripts have changed."""

import logging
from typing import Literal

from pydantic import BaseModel

from monitor.model.errors import UnavailableError
from monitor.model.times import format_time, now_ms
from monitor.operations.fleet import Fleet
from monitor.operations.requests import LARGEST_ID
from monitor.operations.views import Page, read_cursor, write_cursor
from monitor.store import changes

log = logging.getLogger(__name__)

_LONGEST_ACTION = 4000


class ChangeView(BaseModel):
    id: int
    time: str
    source: str
    client: str | None  # the caller's address, or the account that ran the command
    action: str


def record_change(
    fleet: Fleet, source: Literal["api", "command"], client: str | None, action: str
) -> None:
    """The change has been made, so a failure to record it must not report it as failed."""
    action, client = _printable(action), client and _printable(client)
    log.info("Changed by %s: %s", client or source, action)
    try:
        with fleet.database.write() as tx:
            changes.add(tx, now_ms(), source, client, action)
    except UnavailableError as error:
        log.warning("The log of changes lacks `%s`. %s", action, error)


def list_changes(fleet: Fleet, *, cursor: str | None = None, limit: int) -> Page[ChangeView]:
    """Newest first."""
    with fleet.database.read() as tx:
        found = changes.newest(tx, read_cursor(cursor)[1] if cursor else LARGEST_ID, limit + 1)
    items = [
        ChangeView(id=id_, time=format_time(time_ms), source=source, client=client, action=action)
        for id_, time_ms, source, client, action in found[:limit]
    ]
    return Page(items=items, next=write_cursor(0, items[-1].id) if found[limit:] else None)


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text[:_LONGEST_ACTION])
