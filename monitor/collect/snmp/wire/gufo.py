"""SNMP v1 and v2c through gufo-snmp, for its speed. Never v3: it accepts a wrong digest."""

from collections.abc import Awaitable, Callable, Sequence
from typing import TypeVar

from gufo.snmp import SnmpError, SnmpVersion
from gufo.snmp.aio import SnmpSession

from monitor.collect.snmp.address import Address
from monitor.collect.snmp.failure import PollError
from monitor.collect.snmp.wire.session import Session, Value, no_answer
from monitor.settings.snmp import Credential

T = TypeVar("T")


class GufoSession(Session):
    def __init__(self, address: Address, timeout_s: float, credential: Credential) -> None:
        super().__init__(address, timeout_s)
        self._credential = credential
        self._client: SnmpSession | None = None

    async def get(self, oids: Sequence[str]) -> dict[str, Value]:
        reply = await self._ask(lambda: self._open().get_many(oids))
        return {oid: value for oid, value in (reply or {}).items() if value is not None}

    async def walk(self, oid: str, most: int) -> dict[str, Value]:
        async def start() -> Callable[[], Awaitable[tuple[str, Value | None] | None]]:
            rows = self._open().getnext(oid)
            return lambda: anext(rows, None)

        step = await self._persist(start)
        found: dict[str, Value] = {}
        while len(found) < most and (row := await self._ask(step)):
            if row[0] in found or row[1] is None:
                break
            found[row[0]] = row[1]
        return found

    def release(self) -> None:
        self._client = None  # it has no close(); the socket goes with the last reference

    def _silence(self) -> PollError:
        return no_answer(self.address, self._credential.version)

    async def _ask(self, request: Callable[[], Awaitable[T]]) -> T | None:
        try:
            return await self._persist(request)
        except (SnmpError, RuntimeError, ValueError):
            return None  # a reply that it cannot decode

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
