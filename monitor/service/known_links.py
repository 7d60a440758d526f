"""Which links exist, as far as that can be told without waiting for the database."""

import asyncio
import time
from dataclasses import replace
from urllib.parse import unquote

from monitor.model.readings import Reading
from monitor.operations.fleet import Fleet, Inventory

_LOOK_AGAIN_S = 0.2
_RETRY_S = 2.0
_LOOK_UP_S = 0.25  # all MQTT messages wait while a link is looked up
_MISSES_REMEMBERED = 10_000
_LONGEST_ID_ON_TRUST = 1000


class KnownLinks:
    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet
        self.inventory = Inventory()
        self.on_trust: set[str] = set()  # ids that could not be looked up
        self._missed_at_s: dict[str, float] = {}
        self._look_up: asyncio.Task[Inventory] | None = None
        self._look_up_at_s = 0.0

    def use(self, inventory: Inventory) -> None:
        if inventory.version >= self.inventory.version:  # threads finish in any order
            self.inventory = inventory

    async def look_for(self, link: str) -> bool | None:
        """Asks the database, so that a link can be used the moment that it is imported."""
        if link in self._missed_at_s and time.monotonic() - self._missed_at_s[link] < _LOOK_AGAIN_S:
            return False
        if not await self._refresh():
            if len(self.on_trust) < _MISSES_REMEMBERED and len(link) <= _LONGEST_ID_ON_TRUST:
                self.on_trust.add(link)
            return None if link in self.on_trust else False
        for remembered in (self._missed_at_s, self.on_trust):
            if len(remembered) >= _MISSES_REMEMBERED:
                remembered.clear()
        self._missed_at_s[link] = time.monotonic()
        return link in self.inventory.by_id

    def sort_out(self, readings: list[Reading]) -> tuple[list[Reading], list[Reading]]:
        """Those whose links the database has, and the rest.

        A link may have been taken on trust, or the database put back to a time before it was added.
        """
        inventory, on_trust = self._fleet.inventory(), self.on_trust
        ever_known = {link.id for link in inventory.by_key.values()}
        known: list[Reading] = []
        lacking: list[Reading] = []
        for reading in readings:
            link = reading.link
            if link in inventory.by_id or (link in ever_known and link not in on_trust):
                known.append(reading)
            elif (decoded := unquote(link)) in inventory.by_id:
                known.append(replace(reading, link=decoded))
            else:
                lacking.append(reading)
        return known, lacking

    async def _refresh(self) -> bool:
        """One at a time, or a database that hangs would take every thread."""
        is_busy = self._look_up is not None and not self._look_up.done()
        if is_busy or time.monotonic() < self._look_up_at_s:
            return False
        look_up = self._look_up = asyncio.create_task(asyncio.to_thread(self._fleet.inventory))
        look_up.add_done_callback(lambda done: done.cancelled() or done.exception())
        await asyncio.wait([look_up], timeout=_LOOK_UP_S)
        if look_up.done() and look_up.exception() is None:
            self.use(look_up.result())
            return True
        self._look_up_at_s = time.monotonic() + _RETRY_S  # the job that follows the links logs why
        return False
