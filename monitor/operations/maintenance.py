"""Maintenance windows. In one, a link raises no alert and its readings count for nothing."""

from dataclasses import replace

from pydantic import BaseModel, ConfigDict, Field

from monitor.compare.watch import silent_after_ms
from monitor.model.alerts import Origin
from monitor.model.errors import InputError, NotFoundError
from monitor.model.times import format_time, now_ms
from monitor.operations.fleet import Fleet, Inventory
from monitor.operations.replay import replay_waiting
from monitor.operations.requests import Duration, Name, Note, Request, newest_first, read_end
from monitor.operations.views import Page, read_time
from monitor.store import judging, links, maintenance
from monitor.store.database import Transaction
from monitor.store.maintenance import Window


class NewWindow(Request):
    """With neither `link` nor `region`, it covers every link."""

    link: str | None = None
    region: Name | None = None
    from_time: str | None = Field(None, alias="from", description="ISO 8601. Default: now.")
    to: str | None = Field(None, description="ISO 8601. Give this or `duration_s`.")
    duration_s: Duration | None = None
    note: Note | None = None


class WindowView(BaseModel):
    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True)

    id: int
    link: str | None
    region: str | None
    from_time: str = Field(alias="from")
    to: str
    note: str | None


def add_window(fleet: Fleet, asked: NewWindow) -> WindowView:
    if asked.link is not None and asked.region is not None:
        raise InputError("Give a link or a region, and not both.")
    stated_ms = read_time("from", asked.from_time)
    from_ms = now_ms() if stated_ms is None else stated_ms
    to_ms = read_end("to", asked.to, asked.duration_s, from_ms)
    if to_ms <= from_ms:
        raise InputError(
            f"from ({format_time(from_ms)}) must be earlier than to ({format_time(to_ms)})."
        )
    with fleet.database.write() as tx:
        version, inventory = links.begin_change(tx), fleet.inventory()
        window = Window(
            link_key=None if asked.link is None else inventory.link(asked.link).key,
            region=None if asked.region is None else asked.region.strip(),
            from_ms=from_ms,
            to_ms=to_ms,
            note=asked.note or None,
        )
        if window.region is not None and not any(map(window.covers, inventory.by_id.values())):
            raise NotFoundError(_no_such_region(window, inventory))
        window = maintenance.add(tx, window)
        to_replay = _spread(tx, fleet, version, window, from_ms)
    replay_waiting(fleet, to_replay, tells=True)
    return _view(window, inventory)


def list_windows(
    fleet: Fleet, *, include_past: bool = False, cursor: str | None = None, limit: int | None = None
) -> Page[WindowView]:
    with fleet.database.read() as tx:
        found = [each for each in maintenance.every(tx) if include_past or each.to_ms > now_ms()]
    inventory = fleet.inventory()
    return newest_first({each.id: _view(each, inventory) for each in found}, cursor, limit)


def end_window(fleet: Fleet, window_id: int) -> WindowView:
    """The work is done early. What has passed of the window stays maintenance."""
    with fleet.database.write() as tx:
        version, inventory = links.begin_change(tx), fleet.inventory()
        window, to_ms = _window(tx, window_id), now_ms()
        if window.from_ms > to_ms:
            raise InputError(f"Window {window_id} has not begun. To call it off, remove it.")
        if window.to_ms <= to_ms:
            return _view(window, inventory)
        to_replay = _spread(tx, fleet, version, window, to_ms)
        window = replace(window, to_ms=max(to_ms, window.from_ms + 1))
        maintenance.end(tx, window_id, window.to_ms)
    replay_waiting(fleet, to_replay, tells=True)
    return _view(window, inventory)


def remove_window(fleet: Fleet, window_id: int) -> None:
    """As if it had never been: its readings count again."""
    with fleet.database.write() as tx:
        version, window = links.begin_change(tx), _window(tx, window_id)
        maintenance.remove(tx, window_id)
        to_replay = _spread(tx, fleet, version, window, window.from_ms)
    replay_waiting(fleet, to_replay, tells=True)


def _spread(tx: Transaction, fleet: Fleet, version: int, window: Window, from_ms: int) -> list[int]:
    """Tell every process that the window changes from this time on. Returns the links to replay."""
    covered = [link for link in fleet.inventory().by_key.values() if window.covers(link)]
    keys = [link.key for link in covered]
    links.lock(tx, keys)
    for retired in (False, True):
        own = (link.key for link in covered if link.retired is retired)
        links.mark_changed(tx, own, version, retired=retired)
    # A radio that fell silent in the window was excused to its end. Only a replay takes that back.
    excused: set[int] = set()
    if window.from_ms <= now_ms() < window.to_ms:
        missed_ms = window.to_ms + silent_after_ms(fleet.settings.alerts)
        excused = maintenance.not_missed_before(tx, missed_ms)
    again_ms = {}
    for key, seen in judging.read_observations(tx, keys).items():
        judged_ms = max((each.time_ms or 0 for each in seen.values()), default=0)
        if judged_ms >= from_ms or key in excused:
            again_ms[key] = min(from_ms, judged_ms)
    judging.request(tx, again_ms, Origin.HISTORY)
    return list(again_ms)


def _window(tx: Transaction, window_id: int) -> Window:
    if (window := maintenance.get(tx, window_id)) is None:
        raise NotFoundError(
            f"There is no maintenance window {window_id}. "
            "`fadewatch maintenance list --all` shows them."
        )
    return window


def _no_such_region(window: Window, inventory: Inventory) -> str:
    designs = (link.revision_at(window.from_ms).design for link in inventory.by_id.values())
    regions = sorted({design.region for design in designs if design.region})
    hint = "Fill in the link file's `region` column."
    if regions:
        hint = f"The regions are {', '.join(regions[:20])}{', …' if regions[20:] else '.'}"
    return f"No link is in region {window.region!r}. {hint}"


def _view(window: Window, inventory: Inventory) -> WindowView:
    return WindowView(
        id=window.id,
        link=None if window.link_key is None else inventory.by_key[window.link_key].id,
        region=window.region,
        from_time=format_time(window.from_ms),
        to=format_time(window.to_ms),
        note=window.note,
    )
