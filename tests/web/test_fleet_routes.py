import httpx
import numpy as np
import pytest
from prometheus_client import CollectorRegistry

from monitor.compare.silence import Listening
from monitor.model.times import HOUR_MS, SECOND_MS, format_time, now_ms
from monitor.operations.upkeep import compact, summarise
from monitor.web.app import create_app
from monitor.web.context import Context
from tests.support.scenes import add_link, history_csv, hours, import_text, post, spells


@pytest.fixture
async def api(fleet):
    context = Context(fleet, CollectorRegistry(), lambda: Listening(0, now_ms()), lambda: None)
    transport = httpx.ASGITransport(create_app(context))
    async with httpx.AsyncClient(transport=transport, base_url="http://127.0.0.1/api/v1") as client:
        yield client


@pytest.fixture
def _six_links(fleet):
    for link in ("roomy", "tight", "down", "old"):
        add_link(fleet, id=link, region="North", a_name=f"Große {link}")
    add_link(fleet, id="new", region="South")
    add_link(fleet, id="unplaced", a_lat=None, a_lon=None, b_lat=None, b_lon=None)
    levels = {"roomy": -40, "tight": -43, "unplaced": -35, "down": -80}
    items = [
        {"link": link, "direction": "a_to_b", "time": now_ms() - ago_s * SECOND_MS, "rsl_dbm": rsl}
        for link, rsl in levels.items()
        for ago_s in (30, 15, 0)
    ]
    post(fleet, items)
    import_text(fleet, history_csv([-40] * 3, link="old", start_ms=now_ms() - 3 * HOUR_MS))


async def get(api, path, **params):
    return (await api.get(path, params=params)).raise_for_status().json()


async def ids(api, **params):
    return [link["id"] for link in (await get(api, "fleet", **params))["items"]]


@pytest.mark.usefixtures("_six_links")
async def test_the_worst_links_come_first_and_are_counted(api):
    found = await get(api, "fleet", map=True)
    assert [(link["id"], link["condition"]) for link in found["items"]] == [
        ("down", "critical"),
        ("old", "stale"),
        ("new", "no_data"),
        ("tight", "no_alert"),
        ("roomy", "no_alert"),
        ("unplaced", "no_alert"),
    ]
    assert list(found["counts"].values()) == [1, 0, 1, 0, 1, 3]
    down, _, new, *_ = found["items"]
    assert down["alerts"] == {"link_down": "critical"}
    assert down["directions"]["a_to_b"]["margin_db"] == -5
    assert "No reading" in new["directions"]["a_to_b"]["unknown"]["margin_db"]
    assert len(found["map"]) == 5
    assert ["down", "critical", 50, 8, 50.054, 8] in found["map"]


@pytest.mark.usefixtures("_six_links")
async def test_the_fleet_is_searched_filtered_and_paged(api):
    assert await ids(api, search="north GROSSE ti") == ["tight"]
    assert await ids(api, region="South") == ["new"]
    assert await ids(api, kind="link_down") == ["down"]
    assert (await ids(api, order="spare"))[:2] == ["down", "tight"]
    stale = await get(api, "fleet", region="North", condition="stale")
    assert (stale["matched"], stale["links"], stale["counts"]["no_alert"]) == (1, 6, 2)
    assert (stale["regions"], stale["map"]) == (["North", "South"], None)
    first = await get(api, "fleet", order="id", limit=3)
    second = await get(api, "fleet", order="id", limit=3, cursor=first["next"])
    assert [link["id"] for link in second["items"]] == ["roomy", "tight", "unplaced"]
    assert second["next"] is None


async def test_a_series_keeps_the_deepest_fade_and_follows_the_design(api, fleet):
    add_link(fleet, atpc=True)
    add_link(fleet, threshold_dbm=-78, valid_from_ms=hours(30))
    rsl_dbm = spells((48, -40))
    rsl_dbm[1234] = -71.5
    import_text(fleet, history_csv(rsl_dbm))
    found = await get(api, "series", link="hop", points=100)
    own = found["directions"]["a_to_b"]
    assert (own["samples"], own["thinned"]) == (2880, True)
    assert len(own["time"]) <= 100
    deepest = own["rsl_dbm"].index(-71.5)
    assert (own["time"][deepest], own["loss_db"][deepest]) == ("2025-03-01T20:34:00Z", 91.5)
    names = "from_time", "threshold_dbm", "design_loss_db", "threshold_loss_db"
    assert [[each[name] for name in names] for each in own["designs"]] == [
        ["2025-03-01T00:00:00Z", -75, 60, 95],
        ["2025-03-02T06:00:00Z", -78, 60, None],
    ]
    period = {"from": format_time(hours(20)), "to": format_time(hours(21))}
    zoomed = (await get(api, "series", link="hop", points=100, **period))["directions"]
    assert zoomed["a_to_b"]["rsl_dbm"] == list(rsl_dbm[1200:1260])
    assert zoomed["b_to_a"]["time"] == []


async def test_a_period_without_samples_is_empty(api, fleet):
    add_link(fleet)
    assert (await get(api, "series", link="hop"))["last_time"] is None
    assert (await get(api, "clear-sky", link="hop"))["directions"]["a_to_b"] == []
    import_text(fleet, history_csv([-40, -41]))
    for period in ({"from": "2030-01-01"}, {"to": "1970-01-01"}):
        found = await get(api, "series", link="hop", **period)
        assert found["directions"]["a_to_b"]["time"] == []
        assert found["last_time"] == "2025-03-01T00:01:00Z"


async def test_daily_clear_sky_is_the_same_before_and_after_it_is_summarised(api, fleet):
    add_link(fleet)
    rsl_dbm = spells((96, -40), (96, -44))
    rsl_dbm[2000:2200] -= np.hanning(200) * 20
    import_text(fleet, history_csv(rsl_dbm))
    before = await get(api, "clear-sky", link="hop")
    days = before["directions"]["a_to_b"]
    assert days[1] == {"date": "2025-03-02", "rsl_dbm": -40, "loss_db": 60}
    assert [day["loss_db"] for day in days] == [60] * 4 + [64] * 4
    list(compact(fleet, now_ms()))
    summarise(fleet, fleet.inventory().link("hop").key)
    assert await get(api, "clear-sky", link="hop") == before


@pytest.mark.parametrize(
    ("path", "status", "cause"),
    [
        ("series?link=hop&points=20001", 422, "20000"),
        ("series?link=hop&from=soon", 422, "ISO 8601"),
        ("series?link=hip", 404, "'hop'"),
        ("clear-sky?link=hip", 404, "'hop'"),
        ("fleet?cursor=-1", 422, "cursor"),
        ("fleet?condition=bad", 422, "critical"),
    ],
)
async def test_bad_requests_name_their_cause(api, fleet, path, status, cause):
    add_link(fleet)
    answer = await api.get(path)
    assert answer.status_code == status
    assert cause in answer.text
