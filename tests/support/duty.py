"""An API client, and links that go down on request."""

import httpx
from prometheus_client import CollectorRegistry

from monitor.compare.silence import Listening
from monitor.model.times import SECOND_MS, now_ms
from monitor.web.app import create_app
from monitor.web.context import Context
from tests.support.scenes import post


def client_for(fleet, base_url="http://127.0.0.1:8530"):
    context = Context(fleet, CollectorRegistry(), lambda: Listening(0, now_ms()), lambda: None)
    return httpx.AsyncClient(transport=httpx.ASGITransport(create_app(context)), base_url=base_url)


def lose_signal(fleet, link="hop"):
    """A minute without signal, up to now."""
    times_ms = [now_ms() - ago_s * SECOND_MS for ago_s in (60, 40, 20, 1)]
    item = {"link": link, "direction": "a_to_b", "no_signal": True}
    post(fleet, [item | {"time": time_ms} for time_ms in times_ms])


def regain_signal(fleet, link="hop"):
    """Long enough to clear the alert. The times lie a little ahead, after `lose_signal`'s."""
    item = {"link": link, "direction": "a_to_b", "rsl_dbm": -40}
    times_ms = [now_ms() + ahead_s * SECOND_MS for ahead_s in range(0, 100, 20)]
    post(fleet, [item | {"time": time_ms} for time_ms in times_ms], at_ms=times_ms[-1])
