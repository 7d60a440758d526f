"""The service's sender of notifications."""

import asyncio
import logging
from concurrent.futures import Future, ThreadPoolExecutor

from prometheus_client import CollectorRegistry, Counter, Gauge

from monitor.alerts.notify.channels import Channel, open_channel
from monitor.model.errors import InputError, UnavailableError
from monitor.model.times import now_ms
from monitor.operations import notifications
from monitor.operations.fleet import Fleet
from monitor.service.trouble import Trouble
from monitor.store.outbox import Envelope

log = logging.getLogger(__name__)

_LOOK_EVERY_S = 1.0
_TIDY_EVERY_S = 600.0  # all that there is to do without routes


async def send_notifications(fleet: Fleet, registry: CollectorRegistry) -> None:
    """Runs until it is cancelled. Several processes may run it on one database."""
    routes, trouble = fleet.settings.notify.routes, Trouble("Preparing notifications")
    # A thread for each route, so that a receiver that hangs holds up nothing else.
    threads = ThreadPoolExecutor(len(routes) + 1, "notify")
    sender = _Sender(fleet, registry, threads)
    try:
        while True:
            with trouble.caught():
                await asyncio.wrap_future(threads.submit(sender.step))
            await asyncio.sleep(_LOOK_EVERY_S if routes else _TIDY_EVERY_S)
    finally:
        # An attempt under way runs to its end and records it, so a restart does not repeat it.
        threads.shutdown(wait=False, cancel_futures=True)


class _Sender:
    def __init__(
        self, fleet: Fleet, registry: CollectorRegistry, threads: ThreadPoolExecutor
    ) -> None:
        self._fleet, self._threads = fleet, threads
        self._routes = fleet.settings.notify.routes
        self._channels: dict[str, Channel] | None = None
        self._attempts: dict[str, Future[None]] = {}
        self._troubles = {name: Trouble(f"Notifying route {name}") for name in self._routes}
        self._results = Counter(
            "fadewatch_notification_attempts",
            "Attempts to deliver a message.",
            ["route", "result"],
            registry=registry,
        )
        self._waiting = Gauge(
            "fadewatch_notifications_waiting",
            "Raised and cleared alerts that a route has yet to get.",
            ["route"],
            registry=registry,
        )
        for name in self._routes:
            for result in ("delivered", "failed"):
                self._results.labels(name, result)

    def step(self) -> None:
        fleet = self._fleet
        if self._channels is None:
            self._channels = self._start()
        notifications.route_news(fleet, now_ms())
        notifications.gather(fleet, now_ms())
        for envelope in notifications.due_messages(fleet, now_ms()):
            channel, attempt = (
                self._channels.get(envelope.route),
                self._attempts.get(envelope.route),
            )
            if channel is not None and (attempt is None or attempt.done()):
                self._attempts[envelope.route] = self._threads.submit(self._send, channel, envelope)
        for status in notifications.route_statuses(fleet):
            if status.configured:
                self._waiting.labels(status.route).set(status.waiting)

    def _start(self) -> dict[str, Channel]:
        for status in notifications.route_statuses(self._fleet):
            if not status.configured:
                log.warning(
                    "%d notifications wait for route %s, which the settings lack. Put it back, "
                    "or run `fadewatch notify discard`.",
                    status.waiting,
                    status.route,
                )
        channels = {}
        for name, route in self._routes.items():
            try:
                channels[name] = open_channel(name, route)
            except InputError as error:
                log.error("%s Its notifications wait until a start with that mended.", error)
        return channels

    def _send(self, channel: Channel, envelope: Envelope) -> None:
        with self._troubles[envelope.route].caught():
            if trial := notifications.deliver(self._fleet, channel, envelope, now_ms()):
                self._results.labels(
                    trial.route, "delivered" if trial.delivered else "failed"
                ).inc()
                if not trial.delivered:
                    raise UnavailableError(trial.problem)
