"""An SNMP v1 and v2c agent on loopback for each simulated radio. They only ever answer reads."""

import asyncio
from bisect import bisect_right
from collections.abc import AsyncIterator, Callable
from contextlib import ExitStack, asynccontextmanager
from functools import partial
from typing import Any, cast

from pyasn1.codec.ber import decoder, encoder
from pysnmp.proto import api
from pysnmp.proto.api import v1, v2c

from monitor.model.ends import End
from monitor.model.times import DAY_MS, now_ms
from monitor.simulate.fleet import COMMUNITY, HOST, DemoFleet
from monitor.simulate.radios import Gauge

Oid = tuple[int, ...]
View = dict[Oid, Any]

MOST_BULK_ANSWERS = 60
UPTIME_AT_START_MS = 120 * DAY_MS
_NO_SUCH_NAME = 2
_NO_SUCH_OBJECT = v2c.NoSuchObject("")
_END_OF_VIEW = v2c.EndOfMibView("")
_ABSENCES = (v2c.NoSuchObject, v2c.EndOfMibView)


@asynccontextmanager
async def serve_radios(
    fleet: DemoFleet, clock_ms: Callable[[], int] = now_ms
) -> AsyncIterator[dict[tuple[str, End], int]]:
    """Answer for every radio for the length of the block. Yields each radio's UDP port."""
    loop = asyncio.get_running_loop()
    port_of = {}
    with ExitStack() as sockets:
        for link in fleet.links:
            for end in End:
                agent = partial(_Agent, partial(_view, fleet, link, end, clock_ms))
                transport, _ = await loop.create_datagram_endpoint(agent, local_addr=(HOST, 0))
                sockets.callback(transport.close)
                port_of[link, end] = transport.get_extra_info("sockname")[1]
        yield port_of


class _Agent(asyncio.DatagramProtocol):
    def __init__(self, view: Callable[[], View | None]) -> None:
        self._view = view

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast("asyncio.DatagramTransport", transport)

    def datagram_received(self, data: bytes, addr: tuple[str | Any, int]) -> None:
        try:
            version = api.PROTOCOL_MODULES[api.decodeMessageVersion(data)]
            request, _ = decoder.decode(data, asn1Spec=version.Message())
        except Exception:  # pyasn1 raises many kinds on garbage, and a radio ignores it all
            return
        if bytes(version.apiMessage.get_community(request)) != COMMUNITY.encode():
            return
        question = version.apiMessage.get_pdu(request)
        if (view := self._view()) is None:
            return
        response = version.apiMessage.get_response(request)
        if _answer(version, question, version.apiMessage.get_pdu(response), view):
            self._transport.sendto(encoder.encode(response), addr)


def _view(fleet: DemoFleet, link: str, end: End, clock_ms: Callable[[], int]) -> View | None:
    time_ms = clock_ms()
    if (status := fleet.status(link, end, time_ms)) is None:
        return None
    plan = fleet.plans[link]
    system = "1.3.6.1.2.1.1"
    values = {
        f"{system}.1.0": v2c.OctetString(plan.family.description),
        f"{system}.2.0": v2c.ObjectIdentifier(plan.family.object_id),
        f"{system}.3.0": v2c.TimeTicks((time_ms - fleet.now_ms + UPTIME_AT_START_MS) // 10 % 2**32),
        f"{system}.5.0": v2c.OctetString(f"{link}-{end}"),
        f"{system}.6.0": v2c.OctetString(plan.site(end).name),
    }
    for oid, value in plan.family.objects(status).items():
        if isinstance(value, str):
            values[oid] = v2c.OctetString(value)
        else:
            values[oid] = (v2c.Gauge32 if isinstance(value, Gauge) else v2c.Integer)(value)
    return {tuple(map(int, oid.split("."))): value for oid, value in values.items()}


def _answer(version: Any, question: Any, answer: Any, view: View) -> bool:
    """Fill in the answer. False if the question is of a kind that gets none."""
    is_get = question.isSameTypeWith(version.GetRequestPDU())
    is_bulk = question.isSameTypeWith(v2c.GetBulkRequestPDU())
    if not (is_get or is_bulk or question.isSameTypeWith(version.GetNextRequestPDU())):
        return False
    asked = [tuple(oid) for oid, _ in version.apiPDU.get_varbinds(question)]
    order = sorted(view)

    def following(oid: Oid) -> tuple[Oid, Any]:
        place = bisect_right(order, oid)
        return (order[place], view[order[place]]) if place < len(order) else (oid, _END_OF_VIEW)

    if is_get:
        found = [(oid, view.get(oid, _NO_SUCH_OBJECT)) for oid in asked]
    elif is_bulk:
        once = int(v2c.apiBulkPDU.get_non_repeaters(question))
        found, repeated = [following(oid) for oid in asked[:once]], asked[once:]
        for _ in range(int(v2c.apiBulkPDU.get_max_repetitions(question))):
            row = [following(oid) for oid in repeated]
            found += row
            repeated = [oid for oid, _ in row]
            if len(found) >= MOST_BULK_ANSWERS or all(value is _END_OF_VIEW for _, value in row):
                break
    else:
        found = [following(oid) for oid in asked]

    absent = [n for n, (_, value) in enumerate(found, 1) if isinstance(value, _ABSENCES)]
    if version is v1 and absent:
        # Version 1 has no marks for absent objects: the whole request fails.
        version.apiPDU.set_error_status(answer, _NO_SUCH_NAME)
        version.apiPDU.set_error_index(answer, absent[0])
        found = [(oid, v1.Null("")) for oid in asked]
    version.apiPDU.set_varbinds(answer, found)
    return True
