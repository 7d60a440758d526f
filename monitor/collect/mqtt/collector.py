"""Keep a subscription to the broker, and store what arrives before acknowledging it."""

import asyncio
import contextlib
import logging
import re
import time
from collections.abc import Iterator
from dataclasses import replace
from urllib.parse import unquote

from aiomqtt import MqttCodeError, MqttError, ProtocolVersion
from prometheus_client import CollectorRegistry

from monitor.collect.fields import Reason, RejectedError, has_time, shown
from monitor.collect.mqtt.connection import Connection, Delivery, HungUpError
from monitor.collect.mqtt.forms import Forms, Part
from monitor.collect.mqtt.gather import Gatherer, Piece
from monitor.collect.mqtt.outbox import Outbox
from monitor.collect.mqtt.tally import Tally
from monitor.collect.mqtt.tls import tls_context
from monitor.collect.sink import ReadingSink
from monitor.model.errors import UnavailableError
from monitor.settings.mqtt import MqttSettings

log = logging.getLogger(__name__)

FIRST_RETRY_S = 0.25
LONGEST_RETRY_S = 5.0
# A connection that lasts this long was not part of a run of failures.
STEADY_S = 10.0
LAST_COMMIT_S = 3.0
PARTS_BETWEEN_PAUSES = 250
LOGIN_REFUSALS = (0x86, 0x87)  # bad user name or password; not authorised
_UNFIT_FOR_A_DATABASE = re.compile(r"[\x00\ud800-\udfff]")


class MqttCollector:
    def __init__(
        self, settings: MqttSettings, sink: ReadingSink, registry: CollectorRegistry
    ) -> None:
        self._settings = settings
        self._sink = sink
        self._forms = Forms(settings)
        self._tally = Tally(registry)
        self._outbox = Outbox(sink, self._tally)
        self._gatherer = Gatherer(self._outbox, settings.gather_s)
        host = f"[{settings.host}]" if ":" in settings.host else settings.host
        self._broker = f"the MQTT broker at {host}:{settings.broker_port}"
        self._connection: Connection | None = None
        self._problem: str | None = f"Not yet connected to {self._broker}."
        self._logged: set[str] = set()
        self._is_connection_news = True
        self._parts_read = 0
        self._tally.connected.set_function(lambda: self.problem is None)

    @property
    def problem(self) -> str | None:
        """None while connected and subscribed; else what is wrong, and what to do."""
        if self._connection is not None and self._connection.is_lost:
            return self._loss_sentence()
        return self._problem

    async def run(self) -> None:
        """Collect until cancelled."""
        retry_s = FIRST_RETRY_S
        try:
            while True:
                lasted_s = 0.0
                try:
                    lasted_s = await self._collect()
                    problem = self._loss_sentence()
                except (MqttError, OSError, UnicodeError) as error:
                    problem = self._failure_sentence(error)
                except UnavailableError as error:
                    problem = str(error)
                except Exception:
                    problem = "The MQTT collector failed and is starting again. See the log."
                    self._log_once(logging.ERROR, problem, with_traceback=True)
                if lasted_s > STEADY_S:
                    retry_s = FIRST_RETRY_S
                    self._logged.clear()
                self._problem = problem
                self._log_once(logging.WARNING, problem)
                await asyncio.sleep(retry_s)
                retry_s = min(2 * retry_s, LONGEST_RETRY_S)
        finally:
            self._problem = "The MQTT collector has stopped."
            self._gatherer.close_all()
            self._outbox.close()

    async def _collect(self) -> float:
        """Serve one connection. Returns how many seconds it lasted."""
        connection = await self._connect()
        started_s = time.monotonic()
        try:
            await self._subscribe(connection)
            self._connection = connection
            while batch := await connection.receive():
                self._tally.received(len(batch))
                for delivery in batch:
                    await self._read(delivery)
        except asyncio.CancelledError:
            # A message without a time that is stored but not acknowledged would be stored twice.
            self._gatherer.close_all()
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(self._outbox.wait_until_stored(), LAST_COMMIT_S)
            raise
        finally:
            self._problem, self._connection = self.problem, None
            await connection.close()
        return time.monotonic() - started_s

    async def _connect(self) -> Connection:
        if self._settings.protocol != "3.1.1":
            try:
                return await self._open(ProtocolVersion.V5)
            except (HungUpError, MqttCodeError) as error:
                # Old brokers refuse version 5 in many ways, and some just hang up.
                if self._settings.protocol == "5" or _is_login_refusal(error):
                    raise
        return await self._open(ProtocolVersion.V311)

    async def _open(self, protocol: ProtocolVersion) -> Connection:
        # Read for each connection, so that a renewed certificate needs no restart.
        settings = self._settings
        tls = await asyncio.to_thread(tls_context, settings) if settings.uses_tls else None
        connection = Connection(settings, protocol, tls, self._count_overflow)
        try:
            await connection.open()
        except BaseException:
            await connection.close()
            raise
        self._tally.connections.inc()
        return connection

    async def _subscribe(self, connection: Connection) -> None:
        filters = self._forms.filters
        if group := self._settings.share_group:
            # The session may date from before the group, and would then get every message too.
            await connection.unsubscribe(filters)
            filters = [f"$share/{group}/{text}" for text in filters]
        if refused := await connection.subscribe_to(filters):
            raise UnavailableError(
                f"The subscription to {', '.join(refused)} was refused by {self._broker}. "
                "Give this user the right to read it."
            )
        self._problem = None
        if self._is_connection_news:
            self._is_connection_news = False
            topics, protocol = ", ".join(filters), connection.protocol_name
            log.info("Subscribed to %s on %s (MQTT %s).", topics, self._broker, protocol)

    async def _read(self, delivery: Delivery) -> None:
        pieces: list[Piece] = []
        for part in self._parts(delivery):
            if isinstance(part, RejectedError):
                self._tally.rejected(delivery.topic, part)
            else:
                try:
                    if piece := await self._take(part, delivery):
                        pieces.append(piece)
                except RejectedError as error:
                    self._tally.rejected(delivery.topic, error)
            self._parts_read += 1
            if self._parts_read % PARTS_BETWEEN_PAUSES == 0:
                await asyncio.sleep(0)
                await self._outbox.wait_for_room()
        if pieces:
            for conflict in self._gatherer.join(pieces, delivery.receipt):
                self._tally.rejected(delivery.topic, conflict)
        delivery.receipt.release()

    async def _take(self, part: Part, delivery: Delivery) -> Piece | None:
        if delivery.is_retained and not has_time(part.fields):
            raise RejectedError(
                Reason.RETAINED_WITHOUT_TIME,
                "a retained message without a time may be of any age; send time, or do not retain",
            )
        if not (is_known := await self._knows_link(part.link)):
            # No topic may hold + or #, so an id such as 2+0 has to come as 2%2B0.
            link = unquote(part.link)
            is_known_decoded = link != part.link and await self._knows_link(link)
            if is_known_decoded:
                part = replace(part, link=link)
            elif is_known is False and is_known_decoded is False:  # else the sink decides later
                raise RejectedError(
                    Reason.UNKNOWN_LINK,
                    f"there is no link {shown(part.link)}; add it with `fadewatch links import`",
                )
        return self._gatherer.add(part, delivery.receipt, delivery.arrival_ms)

    async def _knows_link(self, link: str) -> bool | None:
        return not _UNFIT_FOR_A_DATABASE.search(link) and await self._sink.knows_link(link)

    def _parts(self, delivery: Delivery) -> Iterator[Part | RejectedError]:
        try:
            yield from self._forms.parts(delivery.topic, delivery.payload)
        except Exception:
            # Left unacknowledged, it would come again on every connection and stop all others.
            self._log_once(logging.ERROR, "Cannot read an MQTT message.", with_traceback=True)
            yield RejectedError(Reason.MALFORMED, "it met a fault in Fadewatch; please report it")

    def _count_overflow(self, topic: str) -> None:
        self._tally.received(1)
        message = "messages come faster than they are stored; at QoS 1 the broker would keep them"
        self._tally.rejected(topic, RejectedError(Reason.OVERLOADED, message))

    def _loss_sentence(self) -> str:
        return (
            f"Lost the connection to {self._broker}. If this repeats, check that no other "
            f"program uses the client_id {self._settings.client_id!r}."
        )

    def _failure_sentence(self, error: Exception) -> str:
        if _is_login_refusal(error):
            fix = "Check mqtt.username and mqtt.password."
        elif "CERTIFICATE_VERIFY_FAILED" in str(error):
            fix = "Set mqtt.ca_file to its authority, and mqtt.host to a name on its certificate."
        elif self._settings.protocol == "5" and isinstance(error, HungUpError | MqttCodeError):
            fix = 'Check mqtt.tls, and set mqtt.protocol to "auto" in case it knows only 3.1.1.'
        elif self._settings.uses_tls:
            fix = "Check that it speaks TLS on that port, and whether it wants mqtt.cert_file."
        else:
            fix = "Check that it runs there, and whether it wants mqtt.tls."
        return f"Cannot connect to {self._broker}: {str(error).rstrip('.')}. {fix}"

    def _log_once(self, level: int, sentence: str, *, with_traceback: bool = False) -> None:
        """Once in a run of failures, however often the broker comes and goes in it."""
        if sentence not in self._logged:
            self._logged.add(sentence)
            self._is_connection_news = True
            log.log(level, "%s", sentence, exc_info=with_traceback)


def _is_login_refusal(error: Exception) -> bool:
    return isinstance(error, MqttCodeError) and error.rc in LOGIN_REFUSALS
