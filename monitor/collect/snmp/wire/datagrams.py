"""Sessions that send pysnmp's messages over a socket of their own.

pysnmp's engine is left out: it shares security state between radios, slows as it gains them,
and blocks while it is made.
"""

import asyncio
import secrets
import socket
from abc import abstractmethod
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import Any, TypeVar

from pyasn1.codec.ber import decoder, encoder
from pyasn1.type import univ
from pysnmp.proto.api import v1, v2c

from monitor.collect.snmp.address import Address
from monitor.collect.snmp.failure import PollError
from monitor.collect.snmp.wire.session import Session, Value, no_answer
from monitor.settings.snmp import Credential

LARGEST_DATAGRAM_BYTES = 65_507
T = TypeVar("T")


class DatagramSession(Session):
    _api: Any = v2c
    _socket: socket.socket | None = None

    async def get(self, oids: Sequence[str]) -> dict[str, Value]:
        return await self._request(self._api.GetRequestPDU, oids)

    async def walk(self, oid: str, most: int) -> dict[str, Value]:
        found: dict[str, Value] = {}
        last = oid
        while len(found) < most and (
            row := await self._request(self._api.GetNextRequestPDU, [last])
        ):
            last, value = row.popitem()
            if last in found or not last.startswith(oid + "."):
                break
            found[last] = value
        return found

    def close(self) -> None:
        if self._socket is not None:
            self._socket.close()
            self._socket = None

    @abstractmethod
    async def _exchange(self, pdu: Any) -> Any:
        """Send a request once, and return the PDU that answers it."""

    async def _request(self, kind: Any, oids: Sequence[str]) -> dict[str, Value]:
        reply = await self._persist(partial(self._exchange, self._new_pdu(kind, oids)))
        if reply["error-status"]:
            return {}
        values = {str(bind[0]): _plain(bind[1]) for bind in reply["variable-bindings"]}
        return {oid: value for oid, value in values.items() if value is not None}

    def _new_pdu(self, kind: Any, oids: Sequence[str]) -> Any:
        pdu = kind()
        self._api.apiPDU.set_defaults(pdu)
        pdu["request-id"] = new_id()
        pdu["variable-bindings"].extend(_empty_binding(self._api, oid) for oid in oids)
        return pdu

    async def _send(self, message: bytes, accept: Callable[[bytes], T | None]) -> T:
        """Wait for the first datagram that `accept` makes something of."""
        loop = asyncio.get_running_loop()
        if self._socket is None:
            family, kind, _, _, where = socket.getaddrinfo(
                *self.address, type=socket.SOCK_DGRAM, flags=socket.AI_NUMERICHOST
            )[0]
            self._socket = socket.socket(family, kind)
            self._socket.setblocking(False)
            self._socket.connect(where)
        async with asyncio.timeout(self.timeout_s):
            await loop.sock_sendall(self._socket, message)
            while True:
                data = await loop.sock_recv(self._socket, LARGEST_DATAGRAM_BYTES)
                try:
                    if (reply := accept(data)) is not None:
                        return reply
                except Exception:  # pyasn1 raises many kinds on garbage
                    pass
                await asyncio.sleep(0)  # so that a flood cannot outlast the timeout

    def _answers(self, reply: Any, request: Any) -> bool:
        is_response = reply.tagSet == self._api.GetResponsePDU.tagSet
        return bool(is_response and reply["request-id"] == request["request-id"])


class CommunitySession(DatagramSession):
    """SNMP v1 and v2c where gufo-snmp has no wheel."""

    def __init__(self, address: Address, timeout_s: float, credential: Credential) -> None:
        super().__init__(address, timeout_s)
        self._credential = credential
        self._api = v1 if credential.version == "1" else v2c

    async def _exchange(self, pdu: Any) -> Any:
        message, access = self._api.Message(), self._api.apiMessage
        access.set_defaults(message)
        access.set_community(message, self._credential.community.get_secret_value().encode())
        access.set_pdu(message, pdu)

        def accept(data: bytes) -> Any:
            reply = access.get_pdu(decoder.decode(data, asn1Spec=self._api.Message())[0])
            return reply if self._answers(reply, pdu) else None

        return await self._send(encoder.encode(message), accept)

    def _silence(self) -> PollError:
        return no_answer(self.address, self._credential.version)


def new_id() -> int:
    """Unguessable, so that an old reply cannot be played back as the answer."""
    return secrets.randbits(31)


@lru_cache(maxsize=4096)
def _empty_binding(api: Any, oid: str) -> Any:
    return api.apiVarBind.set_oid_value(api.VarBind(), (oid, api.null))


def _plain(value: Any) -> Value | None:
    while isinstance(value, univ.Choice):
        value = value.getComponent()
    if isinstance(value, univ.Null):  # also noSuchObject, noSuchInstance and endOfMibView
        return None
    if isinstance(value, univ.Integer):
        return int(value)
    return str(value) if isinstance(value, univ.ObjectIdentifier) else bytes(value)
