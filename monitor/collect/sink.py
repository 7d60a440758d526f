"""What a collector needs from the rest of the service."""

import asyncio
from collections.abc import Sequence
from typing import Protocol

from monitor.model.readings import Reading


class ReadingSink(Protocol):
    def submit(self, readings: Sequence[Reading]) -> asyncio.Future[None]:
        """Queue readings for the store, without waiting.

        The future is done once they are committed or synced to the spool, and futures finish in
        the order of the calls. It stays pending while neither takes them. If the queue is full,
        the readings are dropped and it fails with UnavailableError. It need not be awaited.
        """

    async def knows_link(self, link: str) -> bool | None:
        """Whether the link is in the inventory. Cheap enough to ask for every message.

        None if the link is new to us and the database does not answer at once. Its readings may
        then be submitted on trust: they are stored if the id, as it is or percent-decoded, turns
        out to be a link's, and are counted otherwise.
        """
