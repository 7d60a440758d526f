"""A person's changes to a link's reference. Nothing else ever moves it."""

from collections.abc import Callable, Mapping

from monitor.model.alerts import Origin
from monitor.model.ends import Direction
from monitor.model.errors import InputError
from monitor.model.reference import Pin, ReferenceChange, Source
from monitor.model.times import EARLIEST_MS, now_ms
from monitor.operations.fleet import Fleet
from monitor.operations.replay import replay_waiting
from monitor.store import judging, links
from monitor.store.database import Transaction


def pin_references(
    fleet: Fleet,
    link_id: str,
    pins: Mapping[Direction, Pin | None],
    *,
    from_ms: int,
    source: Source = "accepted",
    also: Callable[[Transaction], None] | None = None,
) -> None:
    """None in place of a pin learns a new reference. `also` runs in the same transaction."""
    link = fleet.inventory().link(link_id)
    key = link.key
    changes = [ReferenceChange(direction, from_ms, source, pin) for direction, pin in pins.items()]
    with fleet.database.write() as tx:
        links.mark_changed(tx, [key], links.begin_change(tx), retired=False)
        links.save_reference_changes(tx, key, changes)
        # The judge may have carried out a change that this one replaces, so it must start over.
        replaces = any(each.from_ms >= from_ms for each in link.references)
        judging.request(tx, {key: EARLIEST_MS if replaces else from_ms}, Origin.HISTORY)
        if also is not None:
            also(tx)
    replay_waiting(fleet, [key], tells=True)


def reset_reference(fleet: Fleet, link_id: str, direction: Direction | None = None) -> None:
    """Forget the reference, and learn a new one from the readings to come."""
    directions = [direction] if direction else list(Direction)
    pin_references(fleet, link_id, dict.fromkeys(directions), from_ms=now_ms(), source="reset")


def adopt_reference(fleet: Fleet, link_id: str, direction: Direction | None = None) -> None:
    """Make today's clear-sky loss the reference."""
    key = fleet.inventory().link(link_id).key
    with fleet.database.read() as tx:
        observations = judging.read_observations(tx, [key]).get(key, {})
    pins = {
        each: Pin(seen.clear_sky_rsl_dbm, seen.clear_sky_loss_db)
        for each, seen in observations.items()
        if direction in (None, each) and seen.clear_sky_rsl_dbm is not None
    }
    if not pins:
        raise InputError(
            f"Link {link_id!r} has no clear-sky level yet. Wait for half an hour of steady "
            "readings, or reset the reference to learn a new one."
        )
    pin_references(fleet, link_id, pins, from_ms=now_ms(), source="adopted")
