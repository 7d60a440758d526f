"""The database and the settings, with the inventory kept at hand."""

import difflib
import threading
from dataclasses import dataclass, field
from typing import Any, TypeVar

from monitor.inventory.revisions import Link
from monitor.model.errors import NotFoundError
from monitor.model.times import LATEST_MS
from monitor.settings.load import Settings
from monitor.store import links
from monitor.store.database import Database

Kept = TypeVar("Kept")


@dataclass(frozen=True, slots=True)
class Inventory:
    """The links at one moment. It never changes, so threads can share it."""

    version: int = 0
    by_key: dict[int, Link] = field(default_factory=dict)  # retired links too
    by_id: dict[str, Link] = field(default_factory=dict)  # links in use, in the order of their ids

    def link(self, link_id: str) -> Link:
        if link_id in self.by_id:
            return self.by_id[link_id]
        near = difflib.get_close_matches(link_id[:200], self.by_id, n=1)
        hint = f"Did you mean {near[0]!r}?" if near else "`fadewatch links list` shows the links."
        raise NotFoundError(f"There is no link {link_id[:200]!r}. {hint}")

    def unchanged_ms(self, time_ms: int) -> range:
        """From this time until the next revision that was dated ahead starts."""
        starts_ms = (each.valid_from_ms for link in self.by_id.values() for each in link.revisions)
        return range(time_ms, min((ms for ms in starts_ms if ms > time_ms), default=LATEST_MS))


class Fleet:
    def __init__(self, database: Database, settings: Settings) -> None:
        self.database, self.settings = database, settings
        self._inventory = Inventory()
        self._refreshing = threading.Lock()
        self._kept: dict[type[Any], Any] = {}

    def kept(self, kind: type[Kept]) -> Kept:
        """The fleet's one instance of a class that remembers things between calls."""
        if kind not in self._kept:
            self._kept.setdefault(kind, kind())
        instance: Kept = self._kept[kind]
        return instance

    def inventory(self) -> Inventory:
        """Up to date with every committed change, whichever process made it."""
        with self.database.read() as tx:
            version = links.inventory_version(tx)
            if version > self._inventory.version:
                with self._refreshing:
                    if version > self._inventory.version:
                        self._take(version, links.changed_since(tx, self._inventory.version))
        return self._inventory

    def _take(self, version: int, changed: list[Link]) -> None:
        by_key = self._inventory.by_key | {link.key: link for link in changed}
        in_use = sorted((link for link in by_key.values() if not link.retired), key=lambda x: x.id)
        self._inventory = Inventory(version, by_key, {link.id: link for link in in_use})
