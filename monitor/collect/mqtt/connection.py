"""One connection to the broker, on which we decide when a message is acknowledged.

aiomqtt 2 acknowledges on receipt and has no switch for that, so this reaches the paho client
inside it.
"""

import asyncio
import contextlib
import socket
import ssl
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import aiomqtt
from paho.mqtt.client import MQTT_CLEAN_START_FIRST_ONLY, MQTTMessage
from paho.mqtt.client import Client as PahoClient
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties

from monitor.collect.mqtt import bulk
from monitor.collect.mqtt.receipts import Receipt, ReceiptBook
from monitor.model.times import now_ms
from monitor.settings.mqtt import MqttSettings

# Messages that the broker may have unacknowledged with us. Under 3.1.1 the broker chooses.
RECEIVE_MAXIMUM = 5000
SESSION_EXPIRY_S = 7 * 24 * 3600
LARGEST_BATCH = 250
# Nothing slows a sender at QoS 0, so while the store is away its messages need a limit.
LARGEST_BACKLOG_BYTES = 32_000_000
MESSAGE_OVERHEAD_BYTES = 400
GOODBYE_S = 2.0


class Delivery(NamedTuple):
    topic: str
    payload: bytes
    is_retained: bool
    arrival_ms: int
    receipt: Receipt


class HungUpError(aiomqtt.MqttError):
    """The broker closed the connection without answering."""


class Connection(aiomqtt.Client):
    def __init__(
        self,
        settings: MqttSettings,
        protocol: aiomqtt.ProtocolVersion,
        tls: ssl.SSLContext | None,
        on_overflow: Callable[[str], None],
    ) -> None:
        is_v5 = protocol is aiomqtt.ProtocolVersion.V5
        super().__init__(
            settings.host,
            settings.broker_port,
            username=settings.username,
            password=settings.password.get_secret_value() if settings.password else None,
            identifier=settings.client_id,
            protocol=protocol,
            clean_session=None if is_v5 else False,
            clean_start=False if is_v5 else MQTT_CLEAN_START_FIRST_ONLY,
            properties=_session_properties() if is_v5 else None,
            keepalive=settings.keepalive_s,
            tls_context=tls,
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
        )
        self.protocol_name = "5" if is_v5 else "3.1.1"
        self._client.manual_ack_set(True)
        self._client.disable_logger()
        # Paho's search for a callback by topic leaves a reference cycle for every message.
        self._client._handle_on_message = self._take  # type: ignore[method-assign]
        bulk.ChunkReader(self._client)
        self._on_overflow = on_overflow
        self._kept_bytes = settings.max_message_bytes + 1
        self._receipts = ReceiptBook(self._acknowledge)
        self._settled_ids: list[int] = []
        self._backlog: deque[Delivery] = deque()
        self._backlog_bytes = 0
        self._news = asyncio.Event()
        self._is_closed = False
        self._disconnected.add_done_callback(self._on_lost)

    @property
    def is_lost(self) -> bool:
        return self._disconnected.done()

    async def open(self) -> None:
        await self.__aenter__()

    async def subscribe_to(self, filters: Sequence[str]) -> list[str]:
        """Returns the filters that the broker refused."""
        codes = await self.subscribe([(text, 1) for text in filters])
        qos_levels = [getattr(code, "value", code) for code in codes]
        return [text for text, qos in zip(filters, qos_levels, strict=False) if qos not in (0, 1)]

    async def receive(self) -> list[Delivery]:
        """The next messages; none once the connection is lost and all have been taken."""
        while not self._backlog and not self.is_lost:
            self._news.clear()
            await self._news.wait()
        batch = [self._backlog.popleft() for _ in range(min(len(self._backlog), LARGEST_BATCH))]
        self._backlog_bytes -= sum(map(_size_bytes, batch))
        return batch

    async def close(self) -> None:
        try:
            if self._client.is_connected():
                self._send_acknowledgements()
                with contextlib.suppress(aiomqtt.MqttError, OSError, TimeoutError):
                    async with asyncio.timeout(GOODBYE_S):
                        await self.__aexit__(None, None, None)
        finally:
            self._is_closed = True
            self._client._sock_close()

    def _acknowledge(self, message_id: int) -> None:
        if not self._settled_ids:
            self._loop.call_soon(self._send_acknowledgements)
        self._settled_ids.append(message_id)

    def _send_acknowledgements(self) -> None:
        message_ids, self._settled_ids = self._settled_ids, []
        if message_ids and not self.is_lost and not self._is_closed:
            bulk.acknowledge(self._client, message_ids)

    def _guarded(self, step: Callable[[], object]) -> None:
        try:
            step()
        except Exception as error:
            if not self.is_lost:
                self._disconnected.set_exception(error)

    def _on_lost(self, disconnected: asyncio.Future[None]) -> None:
        if not disconnected.cancelled():
            disconnected.exception()  # or asyncio would log it as never retrieved
        self._news.set()

    def _take(self, message: MQTTMessage) -> None:
        try:
            topic = message.topic
        except UnicodeDecodeError:
            topic = ""
        if not message.qos and self._backlog_bytes > LARGEST_BACKLOG_BYTES:
            self._on_overflow(topic)
            return
        receipt = self._receipts.issue(message.mid, message.qos)
        payload = bytes(message.payload[: self._kept_bytes])
        delivery = Delivery(topic, payload, bool(message.retain), now_ms(), receipt)
        self._backlog.append(delivery)
        self._backlog_bytes += _size_bytes(delivery)
        self._news.set()

    def _on_disconnect(self, *arguments: Any, **options: Any) -> None:
        # aiomqtt would go on waiting for the answer until its time limit.
        if not self._connected.done():
            if not self._is_closed:
                self._connected.set_exception(HungUpError("it hung up without an answer"))
        elif not self._connected.cancelled():
            super()._on_disconnect(*arguments, **options)

    def _on_socket_open(self, client: PahoClient, userdata: Any, sock: Any) -> None:
        # The thread that connects cannot be cancelled, and may get through after we have left.
        if self._is_closed:
            sock.close()
        else:
            super()._on_socket_open(client, userdata, sock)

    def _on_socket_register_write(self, client: PahoClient, userdata: Any, sock: Any) -> None:
        def watch() -> None:
            # Unlike aiomqtt's own, this notices a socket that was closed in the meantime.
            if sock.fileno() >= 0:
                self._loop.add_writer(sock.fileno(), self._guarded, client.loop_write)

        if not self._is_closed:
            self._loop.call_soon_threadsafe(watch)


def _size_bytes(delivery: Delivery) -> int:
    return len(delivery.topic) + len(delivery.payload) + MESSAGE_OVERHEAD_BYTES


def _session_properties() -> Properties:
    properties = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
    properties.SessionExpiryInterval = SESSION_EXPIRY_S
    properties.ReceiveMaximum = RECEIVE_MAXIMUM
    return properties
