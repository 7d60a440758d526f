"""SNMP v1 and v2c through gufo-snmp, for its speed. Never v3: it accepts a wrong digest."""

from collections.abc import Sequence
from contextlib import closing

from gufo.snmp import SnmpError, SnmpVersion
from gufo.snmp.aio import SnmpSession

from monitor.collect.snmp.address import Address
from monitor.collect.snmp.failure import PollError
from monitor.collect.snmp.wire.session import Session, Value, no_answer
from monitor.settings.snmp import Credential

# What it raises on a datagram that it cannot decode. That must not pass for a missing object.
_UNDECODABLE = (SnmpError, RuntimeError, ValueError)


class GufoSession(Session):
    def __init__(self, address: Address, timeout_s: float, credential: Credential) -> None:
        super().__init__(address, timeout_s)
        self._credential = credential
        self._client: SnmpSession | None = None

    async def get(self, oids: Sequence[str]) -> dict[str, Value]:
        try:
            reply = await self._persist(lambda: self._open().get_many(oids))
        except _UNDECODABLE:
            with closing(self._stand_in()) as session:
                return await session.get(oids)
        return {oid: value for oid, value in reply.items() if value is not None}

    async def walk(self, oid: str, most: int) -> dict[str, Value]:
        rows = None

        async def step() -> tuple[str, Value | None] | None:
            nonlocal rows
            rows = rows or self._open().getnext(oid)
            return await anext(rows, None)

        found: dict[str, Value] = {}
        try:
            while len(found) < most and (row := await self._persist(step)):
                if row[0] in found or row[1] is None:
                    break
                found[row[0]] = row[1]
        except _UNDECODABLE:
            with closing(self._stand_in()) as session:
                return await session.walk(oid, most)
        return found

    def close(self) -> None:
        self._client = None  # it has no close(); the socket goes with the last reference

    def _silence(self) -> PollError:
        return no_answer(self.address, self._credential.version)

    def _stand_in(self) -> Session:
        from monitor.collect.snmp.wire.datagrams import CommunitySession

        self.close()
        session = CommunitySession(self.address, self.timeout_s, self._credential)
        session.attempts = self.attempts
        return session

    def _open(self) -> SnmpSession:
        if self._client is None:
            self._client = SnmpSession(
                self.address.host,
                self.address.port,
                community=self._credential.community.get_secret_value(),
                version=SnmpVersion.v1 if self._credential.version == "1" else SnmpVersion.v2c,
                timeout=self.timeout_s,
            )
        return self._client
