"""Read many objects in few requests, so that one missing object costs only that object."""

from collections.abc import Sequence

from monitor.collect.snmp.wire.session import Session, Value

# The reply to this many fits one Ethernet frame.
OIDS_PER_REQUEST = 30
MOST_ROWS = 4096


class Reader:
    def __init__(self, session: Session) -> None:
        self.session = session
        self.oids_per_request = OIDS_PER_REQUEST
        # On SNMPv1 a missing object empties the whole reply. These are asked for on their own,
        # one each time, in case they come back.
        self._spoilers: dict[str, None] = {}

    def forget(self) -> None:
        self.oids_per_request = OIDS_PER_REQUEST
        self._spoilers.clear()

    async def get(self, oids: Sequence[str]) -> dict[str, Value]:
        values: dict[str, Value] = {}
        if self._spoilers:
            retry = next((oid for oid in self._spoilers if oid in oids), None)
            oids = [oid for oid in oids if oid not in self._spoilers]
            if retry is not None:
                del self._spoilers[retry]
                values |= await self._get_singly([retry])
        size = self.oids_per_request
        for first in range(0, len(oids), size):
            batch = oids[first : first + size]
            reply = await self.session.get(batch)
            if not reply and len(batch) > 1:
                reply = await self._get_singly(batch)
                if len(reply) == len(batch):  # none is missing, so the request was too big
                    self.oids_per_request = len(batch) // 2
            values |= reply
        return values

    async def column(self, oid: str, most: int = MOST_ROWS) -> dict[str, Value]:
        """The values under `oid` by their index."""
        rows = await self.session.walk(oid, most)
        return {row[len(oid) + 1 :]: value for row, value in rows.items()}

    async def _get_singly(self, oids: Sequence[str]) -> dict[str, Value]:
        values: dict[str, Value] = {}
        for oid in oids:
            values |= await self.session.get([oid])
            if oid not in values:
                self._spoilers[oid] = None
        return values
