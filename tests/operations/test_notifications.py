from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest

from monitor.model.alerts import Alert, Kind, Origin, Severity
from monitor.model.ends import Direction
from monitor.model.times import DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS, format_time, now_ms
from monitor.operations import notifications
from monitor.operations.fleet import Fleet
from monitor.operations.links import import_links
from monitor.operations.maintenance import NewWindow, add_window, remove_window
from monitor.operations.references import adopt_reference
from monitor.operations.silences import NewSilence, add_silence
from monitor.settings.load import Settings
from monitor.store import alerts, notices, outbox
from tests.support.duty import lose_signal, regain_signal
from tests.support.receivers import webhook
from tests.support.scenes import add_link, alerts_of, history_csv, import_text, post, spells


@pytest.fixture
def hook():
    with webhook() as hook:
        yield hook


class Sender:
    """The service's steps, on a clock that the test moves."""

    def __init__(self, fleet, hook, **routes):
        routes = {name: {"webhook": hook.url} | keys for name, keys in routes.items()}
        self.fleet = Fleet(fleet.database, Settings(notify={"routes": routes}))
        self.channels = notifications.open_channels(self.fleet.settings.notify)
        self.time_ms = now_ms()

    def step(self, after_ms=0):
        self.time_ms += after_ms
        notifications.route_news(self.fleet, self.time_ms)
        notifications.gather(self.fleet, self.time_ms)
        for each in notifications.due_messages(self.fleet, self.time_ms):
            notifications.deliver(self.fleet, self.channels[each.route], each, self.time_ms)

    def settle(self, after_ms=0):
        self.step(after_ms)
        self.step(5 * MINUTE_MS)


def raise_alert(fleet, link, kind=Kind.DEEP_FADE, severity=Severity.INFO):
    alert = Alert(
        link_key=fleet.inventory().link(link).key,
        direction=Direction.A_TO_B,
        kind=kind,
        severity=severity,
        origin=Origin.LIVE,
        raised_at_ms=now_ms(),
        summary="Something is wrong.",
    )
    with fleet.database.write() as tx:
        alerts.save(tx, [alert])
        outbox.note_changes(tx, [alert])


def add_links(fleet, count):
    ids = [f"L{number:02}" for number in range(count)]
    import_links(fleet, "\n".join(["id", *ids]).encode(), "links.csv")
    return ids


def told(hook):
    return [[(each["link"], each["state"]) for each in body["alerts"]] for body in hook.taken]


def test_a_live_alert_is_told_once_when_raised_and_once_when_cleared(fleet, hook):
    add_link(fleet)
    sender = Sender(fleet, hook, noc={}, pager={"send_cleared": False})
    lose_signal(fleet)
    sender.settle()
    sender.settle()
    assert told(hook) == [[("hop", "raised")]] * 2
    regain_signal(fleet)
    sender.settle()
    sender.settle()
    assert (told(hook)[2:], hook.taken[2]["route"]) == ([[("hop", "cleared")]], "noc")


def test_imported_history_tells_nobody_even_when_live_readings_clear_its_alert(fleet, hook):
    add_link(fleet)
    sender = Sender(fleet, hook, noc={})
    import_text(
        fleet, history_csv(spells((1, -40), (0.1, -90)), start_ms=now_ms() - 67 * MINUTE_MS)
    )
    regain_signal(fleet)
    sender.settle()
    assert [each.cleared_at is None for each in alerts_of(fleet) if each.kind == "link_down"] == [
        False
    ]
    assert hook.taken == []


def test_routes_choose_by_severity_region_and_kind(fleet, hook):
    import_links(fleet, b"id,region\nn,North\ns,South\nx,\n", "links.csv")
    sender = Sender(
        fleet,
        hook,
        every={},
        pager={"severities": ["critical"]},
        north={"regions": ["north"]},
        south_pager={"regions": ["South"], "severities": ["critical"]},
        planners={"kinds": ["margin_short"]},
    )
    raise_alert(fleet, "n", Kind.LINK_DOWN, Severity.CRITICAL)
    raise_alert(fleet, "s", Kind.MARGIN_SHORT, Severity.WARNING)
    raise_alert(fleet, "x")
    sender.settle()
    links = {body["route"]: [each["link"] for each in body["alerts"]] for body in hook.taken}
    assert links == {"every": ["n", "s", "x"], "pager": ["n"], "north": ["n"], "planners": ["s"]}


@pytest.mark.parametrize(
    ("kind", "apart_s"), [(Kind.DEEP_FADE, 30), (Kind.LINK_DOWN, 2)], ids=["fades", "outages"]
)
def test_a_storm_over_fifty_links_is_one_message(fleet, hook, kind, apart_s):
    ids, sender = add_links(fleet, 50), Sender(fleet, hook, noc={})
    for link in ids:
        raise_alert(fleet, link, kind)
        sender.step(apart_s * SECOND_MS)
    sender.settle()
    assert told(hook) == [[(link, "raised") for link in ids]]
    assert hook.taken[0]["title"] == f"Fadewatch: {kind} on 50 links"


def test_an_outage_does_not_wait_for_the_storm_nor_for_ever(fleet, hook):
    ids, sender = add_links(fleet, 30), Sender(fleet, hook, noc={})
    raise_alert(fleet, "L00", Kind.LINK_DOWN, Severity.CRITICAL)
    for link in ids[:3]:
        raise_alert(fleet, link)
        sender.step(5 * SECOND_MS)
    assert [body["title"] for body in hook.taken] == [
        "Fadewatch: link_down on L00; deep_fade on 3 links"
    ]
    for link in ids[1:]:
        raise_alert(fleet, link, Kind.LINK_DOWN, Severity.CRITICAL)
        sender.step(5 * SECOND_MS)
    assert len(hook.taken[1]["alerts"]) == 25  # those of 120 s


def test_a_dead_receiver_gets_everything_in_order_when_it_returns(fleet, hook):
    add_link(fleet)
    sender, hook.status = Sender(fleet, hook, noc={}), 503
    lose_signal(fleet)
    sender.settle()
    sender.step(SECOND_MS)
    assert len(hook.requests) == 1  # it pauses
    regain_signal(fleet)
    for _ in range(30):
        sender.step(DAY_MS)
    [status] = notifications.route_statuses(sender.fleet)
    assert (status.waiting, status.attempts) == (2, 31)
    assert status.problem == "The webhook answered with status 503."
    hook.status = 200
    sender.settle(6 * MINUTE_MS)
    assert told(hook) == [[("hop", "raised")], [("hop", "cleared")]]
    assert len({body["id"] for _, _, body in hook.requests}) == 2
    assert notifications.route_statuses(sender.fleet)[0].waiting == 0


def test_the_message_of_a_process_that_died_is_taken_over(fleet, hook):
    add_link(fleet)
    sender = Sender(fleet, hook, noc={})
    lose_signal(fleet)
    sender.step()
    sender.time_ms += MINUTE_MS
    notifications.gather(sender.fleet, sender.time_ms)
    [envelope] = notifications.due_messages(fleet, sender.time_ms)

    class Dying:
        def send(self, _message):
            raise SystemExit

    with pytest.raises(SystemExit):
        notifications.deliver(fleet, Dying(), envelope, sender.time_ms)
    sender.step(30 * SECOND_MS)
    assert hook.taken == []
    sender.step(30 * SECOND_MS)
    assert [body["id"] for body in hook.taken] == [envelope.id]


def test_senders_that_race_tell_each_alert_once(fleet, hook):
    ids, together = add_links(fleet, 20), Barrier(4, timeout=60)
    senders = [Sender(fleet, hook, noc={}) for _ in range(4)]

    def work(sender):
        for link in ids:
            if together.wait() == 0:
                raise_alert(fleet, link, Kind.LINK_DOWN)
            sender.step(6 * SECOND_MS if link < "L10" else 11 * SECOND_MS)

    for sender in senders:
        sender.time_ms = senders[0].time_ms
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(work, senders))
    senders[0].settle()
    assert sorted(link for message in told(hook) for link, _ in message) == ids


@pytest.mark.parametrize("hold", ["silence", "maintenance"])
def test_what_outlasts_a_hold_is_told_then_and_what_ends_in_it_never(fleet, hook, hold):
    import_links(fleet, b"id\nbrief\nlasting\nother\n", "links.csv")
    sender = Sender(fleet, hook, noc={})
    for link in ("brief", "lasting", "other"):
        lose_signal(fleet, link)
    regain_signal(fleet, "brief")
    sender.time_ms += 10 * MINUTE_MS
    for link in ("brief", "lasting"):
        if hold == "silence":
            add_silence(fleet, NewSilence(link=link, duration_s=3600))
        else:
            start = {"from": format_time(sender.time_ms)}
            add_window(fleet, NewWindow(link=link, duration_s=3600, **start))
    sender.settle()
    assert told(hook) == [[("other", "raised")]]
    sender.settle(HOUR_MS)
    assert told(hook)[1:] == [[("lasting", "raised")]]


def test_without_routes_open_alerts_wait_and_old_ones_are_forgotten(fleet, hook):
    import_links(fleet, b"id\nbrief\nlasting\n", "links.csv")
    for link in ("brief", "lasting"):
        lose_signal(fleet, link)
    regain_signal(fleet, "brief")
    Sender(fleet, hook).settle(2 * HOUR_MS)
    with fleet.database.read() as tx:
        assert len(notices.with_news(tx)) == 1
    Sender(fleet, hook, noc={}).settle()
    assert told(hook) == [[("lasting", "raised")]]


def test_what_waits_for_a_route_that_is_gone_is_shown_and_can_be_dropped(fleet, hook):
    add_link(fleet)
    lose_signal(fleet)
    hook.status = 500
    Sender(fleet, hook, old={}).settle()
    [status] = notifications.route_statuses(fleet)
    assert (status.route, status.configured, status.waiting) == ("old", False, 1)
    assert notifications.discard(fleet, "old") == 1
    assert notifications.route_statuses(fleet) == []


def test_an_outage_that_a_removed_window_hid_is_told(fleet, hook):
    add_link(fleet)
    sender, start = Sender(fleet, hook, noc={}), format_time(now_ms() - HOUR_MS)
    window = add_window(fleet, NewWindow(link="hop", duration_s=7200, **{"from": start}))
    lose_signal(fleet)
    sender.settle()
    assert told(hook) == []
    remove_window(fleet, window.id)
    sender.settle()
    regain_signal(fleet)
    sender.settle()
    assert told(hook) == [[("hop", "raised")], [("hop", "cleared")]]


@pytest.mark.parametrize("is_live", [True, False])
def test_what_a_persons_change_opens_or_ends_is_told_only_of_a_live_link(fleet, hook, is_live):
    add_link(fleet)
    sender, levels_dbm = Sender(fleet, hook, noc={}), spells((8, -40))
    start_ms = now_ms() - len(levels_dbm) * MINUTE_MS
    import_text(fleet, history_csv(levels_dbm, start_ms=start_ms))
    if is_live:
        post(fleet, [{"end": "b", "rsl_dbm": -40, "time": now_ms()}])
    add_link(fleet, design_rsl_dbm=-30, correct=True)
    sender.settle()
    assert [(each.kind, each.cleared_at) for each in alerts_of(fleet)] == [("below_design", None)]
    assert told(hook) == [[("hop", "raised")]] * is_live


def test_a_new_reference_is_told_as_the_end_of_the_erosion(fleet, hook):
    add_link(fleet, design_rsl_dbm=None)
    sender, start_ms = Sender(fleet, hook, noc={}), now_ms() - 104 * HOUR_MS
    import_text(fleet, history_csv(spells((100, -40)), start_ms=start_ms))
    times_ms = range(start_ms + 100 * HOUR_MS, now_ms(), MINUTE_MS)
    post(
        fleet,
        [{"direction": "a_to_b", "rsl_dbm": -50, "tsl_dbm": 20, "time": ms} for ms in times_ms],
    )
    sender.settle()
    adopt_reference(fleet, "hop")
    sender.settle()
    assert told(hook) == [[("hop", "raised")], [("hop", "cleared")]]
