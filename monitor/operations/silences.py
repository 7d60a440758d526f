"""Silences. One holds notifications back; the alerts are raised and shown as ever."""

from pydantic import BaseModel, Field

from monitor.model.alerts import Alert, Kind
from monitor.model.errors import InputError, NotFoundError
from monitor.model.times import format_time, now_ms
from monitor.operations.fleet import Fleet, Inventory
from monitor.operations.requests import Duration, Note, Request, newest_first, read_end
from monitor.operations.views import Page
from monitor.store import silences
from monitor.store.database import Transaction
from monitor.store.silences import Silence


class NewSilence(Request):
    link: str | None = Field(None, description="Every link, if left out.")
    kind: Kind | None = Field(None, description="Every kind, if left out.")
    until: str | None = Field(None, description="ISO 8601. Give this or `duration_s`.")
    duration_s: Duration | None = None
    note: Note | None = None


class SilenceView(BaseModel):
    id: int
    link: str | None
    kind: Kind | None
    created_at: str
    until: str
    note: str | None


class Silenced:
    """The silences in force at one time."""

    def __init__(self, tx: Transaction, time_ms: int) -> None:
        by_end = sorted(silences.in_force(tx, time_ms), key=lambda each: each.until_ms)
        self._until_ms = {(each.link_key, each.kind): each.until_ms for each in by_end}

    def until_ms(self, alert: Alert) -> int | None:
        scopes = ((key, kind) for key in (alert.link_key, None) for kind in (alert.kind, None))
        return max((self._until_ms[s] for s in scopes if s in self._until_ms), default=None)


def add_silence(fleet: Fleet, asked: NewSilence) -> SilenceView:
    inventory, from_ms = fleet.inventory(), now_ms()
    key = None if asked.link is None else inventory.link(asked.link).key
    until_ms = read_end("until", asked.until, asked.duration_s, from_ms)
    if until_ms <= from_ms:
        raise InputError(
            f"until ({format_time(until_ms)}) has passed. A time without a zone is read as UTC."
        )
    with fleet.database.write() as tx:
        silence = silences.add(tx, key, asked.kind, range(from_ms, until_ms), asked.note or None)
    return _view(silence, inventory)


def list_silences(
    fleet: Fleet, *, cursor: str | None = None, limit: int | None = None
) -> Page[SilenceView]:
    with fleet.database.read() as tx:
        found = silences.in_force(tx, now_ms())
    inventory = fleet.inventory()
    return newest_first({each.id: _view(each, inventory) for each in found}, cursor, limit)


def remove_silence(fleet: Fleet, silence_id: int) -> None:
    with fleet.database.write() as tx:
        if not silences.remove(tx, silence_id):
            raise NotFoundError(
                f"There is no silence {silence_id}. `fadewatch silences list` shows them."
            )


def _view(silence: Silence, inventory: Inventory) -> SilenceView:
    return SilenceView(
        id=silence.id,
        link=None if silence.link_key is None else inventory.by_key[silence.link_key].id,
        kind=silence.kind,
        created_at=format_time(silence.from_ms),
        until=format_time(silence.until_ms),
        note=silence.note,
    )
