"""Route the news of alerts, gather it into messages, and deliver those at least once.

Each step is one transaction, and any number of processes may take the steps at the same time.
"""

from collections.abc import Iterator
from urllib.parse import quote

from pydantic import BaseModel

from monitor.alerts.notify.channels import Channel, open_channel
from monitor.alerts.notify.message import Message, News, State, compose, trial_message
from monitor.inventory.revisions import Link
from monitor.model.alerts import Kind
from monitor.model.errors import InputError, NotFoundError, UnavailableError
from monitor.model.times import HOUR_MS, MINUTE_MS, SECOND_MS, format_time, now_ms
from monitor.operations.fleet import Fleet
from monitor.operations.silences import Silenced
from monitor.operations.views import time_or_none
from monitor.settings.notify import NotifySettings
from monitor.store import notices, outbox
from monitor.store.notices import Notice
from monitor.store.outbox import Envelope, Item, Waiting

_MOST_ALERTS_A_MESSAGE = 1000
_ATTEMPT_MS = MINUTE_MS  # after this, its process is taken for dead
_FIRST_PAUSE_MS = 2 * SECOND_MS
_LONGEST_PAUSE_MS = 5 * MINUTE_MS


class RouteStatus(BaseModel):
    route: str
    configured: bool
    waiting: int  # raisings and clearings
    waiting_since: str | None
    attempts: int
    next_attempt_at: str | None
    problem: str | None


class Trial(BaseModel):
    route: str
    delivered: bool
    problem: str | None = None


def route_news(fleet: Fleet, time_ms: int) -> None:
    """News under a silence or in maintenance waits for the end of it."""
    settings = fleet.settings.notify
    with fleet.database.read() as tx:
        if not (found := notices.with_news(tx)):
            return
        silenced = Silenced(tx, time_ms)
    by_key = fleet.inventory().by_key

    def is_held(notice: Notice) -> bool:
        windows = by_key[notice.alert.link_key].maintenance
        return silenced.until_ms(notice.alert) is not None or any(
            from_ms <= time_ms < to_ms for from_ms, to_ms in windows
        )

    held, ready = [], []
    for notice in found:
        # Without routes we only tidy up: another process may have some, or the next start.
        if settings.routes or (notice.alert.cleared_at_ms or time_ms) < time_ms - HOUR_MS:
            if not is_held(notice):
                ready.append(notice.alert_id)
            elif notice.alert.cleared_at_ms is not None and not notice.told_routes:
                held.append(notice.alert_id)
    if not held and not ready:
        return
    with fleet.database.write() as tx:
        unheard = notices.with_news(tx, held)
        claimed = notices.with_news(tx, ready)
        items = {
            each.alert_id: list(_items(each, by_key[each.alert.link_key], settings, time_ms))
            for each in claimed
        }
        outbox.add_items(tx, (item for own in items.values() for item in own))
        over = {each.alert_id for each in claimed if each.alert.cleared_at_ms is not None}
        notices.finish(tx, over | {each.alert_id for each in unheard if not each.told_routes})
        notices.mark_told(
            tx, {id_: [item.route for item in own] for id_, own in items.items() if id_ not in over}
        )


def _items(notice: Notice, link: Link, settings: NotifySettings, time_ms: int) -> Iterator[Item]:
    alert, design = notice.alert, link.revision_at(time_ms).design
    state: State = "raised"
    if alert.cleared_at_ms is not None:
        if not notice.cleared_live:
            return
        state = "passed" if notice.told_routes is None else "cleared"
    news = News(
        id=notice.alert_id,
        state=state,
        link=link.id,
        name=design.name,
        region=design.region,
        direction=alert.direction,
        kind=alert.kind,
        severity=alert.severity,
        raised_at=format_time(alert.raised_at_ms),
        cleared_at=time_or_none(alert.cleared_at_ms),
        summary=alert.summary,
        url=settings.public_url and f"{settings.public_url}/link?id={quote(link.id, safe='')}",
    )
    for name, route in settings.routes.items():
        if notice.told_routes is None:
            is_for_route = route.takes(alert.kind, alert.severity, design.region)
        else:
            is_for_route = route.send_cleared and name in notice.told_routes
        if is_for_route:
            yield Item(name, time_ms, alert.kind is Kind.DEEP_FADE, news.model_dump_json())


def gather(fleet: Fleet, time_ms: int) -> None:
    """Make the next message of each route whose news has paused, or has waited long enough."""
    settings = fleet.settings.notify
    with fleet.database.read() as tx:
        due = {each.route for each in outbox.waiting(tx) if _is_due(each, settings, time_ms)}
        if not (due & settings.routes.keys()) - outbox.envelopes(tx).keys():
            return
    with fleet.database.write() as tx:
        outbox.lock_gathering(tx)
        due = {each.route for each in outbox.waiting(tx) if _is_due(each, settings, time_ms)}
        for route in (due & settings.routes.keys()) - outbox.envelopes(tx).keys():
            items = outbox.take_items(tx, route, _MOST_ALERTS_A_MESSAGE)
            news = (News.model_validate_json(item.item_json) for item in items)
            message = compose(route, news, time_ms)
            envelope = Envelope(
                route=route,
                id=message.id,
                queued_ms=items[0].queued_ms,
                item_count=len(items),
                tried_ms=time_ms,
                next_try_ms=time_ms,
            )
            outbox.add_message(tx, envelope, message.model_dump_json())


def _is_due(waiting: Waiting, settings: NotifySettings, time_ms: int) -> bool:
    pause_s, longest_s = settings.gather_s, settings.longest_wait_s
    if waiting.is_fade:
        pause_s, longest_s = settings.fade_gather_s, settings.fade_longest_wait_s
    # Counted both ways, so that a clock that has stepped back holds nothing up.
    return (
        abs(time_ms - waiting.last_ms) >= pause_s * SECOND_MS
        or abs(time_ms - waiting.first_ms) >= longest_s * SECOND_MS
    )


def due_messages(fleet: Fleet, time_ms: int) -> list[Envelope]:
    with fleet.database.read() as tx:
        found = outbox.envelopes(tx).values()
    return [each for each in found if not each.tried_ms - _ATTEMPT_MS < time_ms < each.next_try_ms]


def deliver(fleet: Fleet, channel: Channel, envelope: Envelope, time_ms: int) -> Trial | None:
    """Make one attempt. None if another process has made it."""
    with fleet.database.write() as tx:
        message_json = outbox.claim(tx, envelope, time_ms, time_ms + _ATTEMPT_MS)
    if message_json is None:
        return None
    started_ms = now_ms()
    trial = _try(channel, Message.model_validate_json(message_json))
    pause_ms = min(_FIRST_PAUSE_MS << min(envelope.attempts, 20), _LONGEST_PAUSE_MS)
    with fleet.database.write() as tx:
        if trial.problem is None:
            outbox.delivered(tx, envelope.id)
        else:
            outbox.put_off(tx, envelope, time_ms + now_ms() - started_ms + pause_ms, trial.problem)
    return trial


def _try(channel: Channel, message: Message) -> Trial:
    try:
        channel.send(message)
    except UnavailableError as error:
        return Trial(route=message.route, delivered=False, problem=str(error))
    return Trial(route=message.route, delivered=True)


def open_channels(settings: NotifySettings) -> dict[str, Channel]:
    return {name: open_channel(name, route) for name, route in settings.routes.items()}


def try_routes(settings: NotifySettings, name: str | None = None) -> list[Trial]:
    """Send a test message at once, past the outbox."""
    if not settings.routes:
        raise InputError(
            'There are no routes. Add [notify.routes.noc] to the settings, with webhook = "URL" '
            'or apprise = "URL".'
        )
    if name is not None and name.lower() not in settings.routes:
        raise NotFoundError(
            f"There is no route {name!r}. The routes are {', '.join(settings.routes)}."
        )
    names = list(settings.routes) if name is None else [name.lower()]
    channels = {each: open_channel(each, settings.routes[each]) for each in names}
    return [_try(channel, trial_message(each, now_ms())) for each, channel in channels.items()]


def route_statuses(fleet: Fleet) -> list[RouteStatus]:
    """A route that has left the settings is listed while anything waits for it."""
    with fleet.database.read() as tx:
        waiting, envelopes = outbox.waiting(tx), outbox.envelopes(tx)
    routes, statuses = fleet.settings.notify.routes, []
    for name in sorted({*routes, *envelopes, *(each.route for each in waiting)}):
        parts = [(each.item_count, each.first_ms) for each in waiting if each.route == name]
        if envelope := envelopes.get(name):
            parts.append((envelope.item_count, envelope.queued_ms))
        statuses.append(
            RouteStatus(
                route=name,
                configured=name in routes,
                waiting=sum(count for count, _ in parts),
                waiting_since=time_or_none(min((ms for _, ms in parts), default=None)),
                attempts=envelope.attempts if envelope else 0,
                next_attempt_at=format_time(envelope.next_try_ms) if envelope else None,
                problem=envelope.problem if envelope else None,
            )
        )
    return statuses


def discard(fleet: Fleet, name: str) -> int:
    """Drop all that waits for a route, and return how much that was."""
    with fleet.database.write() as tx:
        count = outbox.discard(tx, name.lower())
    if not count and name.lower() not in fleet.settings.notify.routes:
        raise NotFoundError(f"There is no route {name!r}. `fadewatch notify status` lists them.")
    return count
