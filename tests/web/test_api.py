import gzip
from contextlib import closing

import httpx
import pytest
from prometheus_client import CollectorRegistry
from prometheus_client.parser import text_string_to_metric_families

from monitor.compare.silence import Listening
from monitor.model.errors import InputError
from monitor.model.times import MINUTE_MS, format_time, now_ms
from monitor.operations.fleet import Fleet
from monitor.settings.load import Settings
from monitor.settings.service import HttpSettings
from monitor.store.database import open_database
from monitor.web.access import check_exposure
from monitor.web.app import create_app
from monitor.web.context import Context
from tests.support.scenes import LINK, history_csv, link_csv, spells

LINKS = "/api/v1/links"


def client_for(fleet):
    context = Context(fleet, CollectorRegistry(), lambda: Listening(0, now_ms()), lambda: None)
    transport = httpx.ASGITransport(create_app(context))
    return httpx.AsyncClient(transport=transport, base_url="http://127.0.0.1:8530")


@pytest.fixture
async def api(fleet):
    async with client_for(fleet) as client:
        yield client


async def metrics(api):
    families = text_string_to_metric_families((await api.get("/metrics")).text)
    return {(s.name, *s.labels.values()): s.value for family in families for s in family.samples}


async def test_a_link_is_created_replaced_and_deleted(api):
    created = await api.post(LINKS, json=LINK)
    assert (created.status_code, created.headers["location"]) == (201, f"{LINKS}/hop")
    assert created.json()["directions"]["b_to_a"]["design_margin_db"] == 35
    assert (await api.post(LINKS, json=LINK)).status_code == 409
    replaced = await api.put(f"{LINKS}/hop", json=LINK | {"threshold_dbm": -80})
    assert replaced.json()["directions"]["b_to_a"]["design_margin_db"] == 40
    assert (await api.delete(f"{LINKS}/hop")).status_code == 204
    assert (await api.get(f"{LINKS}/hop")).status_code == 404
    assert (await api.get(LINKS)).json() == {"items": [], "next": None}


async def test_links_come_in_pages(api):
    await api.post(f"{LINKS}/import", content="id\nc\na\nb\n")
    first = (await api.get(LINKS, params={"limit": 2})).json()
    second = (await api.get(LINKS, params={"limit": 2, "cursor": first["next"]})).json()
    assert [link["id"] for link in first["items"] + second["items"]] == ["a", "b", "c"]
    assert second["next"] is None


async def test_history_can_be_posted_and_its_alerts_paged(api):
    await api.post(f"{LINKS}/import", content=link_csv())
    text = history_csv(spells(*[(0.1, -40), (0.1, -80)] * 3))
    posted = (await api.post("/api/v1/samples", content=gzip.compress(text.encode()))).json()
    assert (posted["imported"], posted["duplicates"], posted["rejected"]) == (36, 0, 0)
    assert len((await api.get("/api/v1/alerts")).json()["items"]) == 1
    query = {"all": True, "limit": 2, "kind": "link_down", "link": "hop"}
    first = (await api.get("/api/v1/alerts", params=query)).json()
    second = (await api.get("/api/v1/alerts", params=query | {"cursor": first["next"]})).json()
    minutes = [alert["raised_at"][14:16] for alert in first["items"] + second["items"]]
    assert (minutes, second["next"]) == (["31", "19", "07"], None)
    period = {"from": "2025-03-01T00:06:00Z", "to": "2025-03-01T00:08:00Z"}
    samples = (await api.get(f"{LINKS}/hop/samples", params=period)).json()["items"]
    assert [sample["margin_db"] for sample in samples] == [-5, -5]
    stats = (await api.get(f"{LINKS}/hop/stats", params=period)).json()
    assert stats["directions"]["a_to_b"]["samples"] == 2


async def test_good_items_are_stored_beside_bad_ones(api):
    await api.post(LINKS, json=LINK)
    good = {"link": "hop", "end": "a", "rsl_dbm": -44}
    bad = [good | {"link": "x"}, good | {"end": None}, good | {"time": "1970-01-01"}, 5]
    answer = (await api.post("/api/v1/samples", json=[*bad, good])).json()
    assert (answer["imported"], answer["rejected"]) == (1, 4)
    assert "item 1: there is no link 'x'" in answer["problems"][0]["message"]


async def test_a_stale_level_leaves_the_metrics_and_its_timestamp_stays(api):
    await api.post(LINKS, json=LINK)
    old_ms = now_ms() // 1000 * 1000 - 6 * MINUTE_MS
    old = {"link": "hop", "end": "a", "rsl_dbm": -44, "time": format_time(old_ms)}
    await api.post("/api/v1/samples", json=[old, {"link": "hop", "end": "b", "rsl_dbm": -42}])
    found = await metrics(api)
    assert found["fadewatch_margin_db", "hop", "a_to_b"] == 33
    assert ("fadewatch_rsl_dbm", "hop", "b_to_a") not in found
    assert ("fadewatch_margin_db", "hop", "b_to_a") not in found
    assert found["fadewatch_last_sample_timestamp_seconds", "hop", "b_to_a"] == old_ms / 1000
    assert found["fadewatch_design_margin_db", "hop", "b_to_a"] == 35


async def test_an_awkward_id_stays_text_everywhere(api):
    awkward = 'N/1 "<script>" \\ ü'
    location = (await api.post(LINKS, json=LINK | {"id": awkward})).headers["location"]
    assert (await api.get(location)).json()["id"] == awkward
    assert (await api.get(f"{location}/stats")).json()["id"] == awkward
    assert (await metrics(api))["fadewatch_design_margin_db", awkward, "a_to_b"] == 35
    assert "<script>" not in (await api.get("/")).text


@pytest.mark.parametrize(
    ("method", "path", "body", "status", "expected"),
    [
        ("POST", LINKS, "{", 422, "not valid JSON"),
        ("POST", LINKS, '{"id": "x", "length_km": -1}', 422, "length_km"),
        ("PUT", f"{LINKS}/hop", '{"id": "other"}', 422, "the path's is 'hop'"),
        ("POST", f"{LINKS}/import", "id,length_km\nx,far\n", 422, '"line": 2'),
        ("POST", "/api/v1/samples", "", 422, "empty"),
        ("POST", "/api/v1/samples", '{"link": "\\ud800"}', 422, "no link"),
        ("GET", f"{LINKS}/hoop", None, 404, "Did you mean 'hop'?"),
        ("GET", f"{LINKS}/hop/stats?from=2025-02-01&to=2025-01-01", None, 422, "earlier than"),
        ("GET", f"{LINKS}/hop/samples?from=today", None, 422, "ISO 8601"),
        ("GET", f"{LINKS}/hop/samples?cursor=x", None, 422, "cursor"),
        ("GET", f"{LINKS}?limit=0", None, 422, "limit"),
    ],
)
async def test_bad_requests_are_told_why(api, method, path, body, status, expected):
    await api.post(LINKS, json=LINK)
    answer = await api.request(method, path, content=body)
    assert answer.status_code == status
    assert expected in answer.text


async def test_extreme_periods_are_answered(api):
    await api.post(LINKS, json=LINK)
    await api.post("/api/v1/samples", json={"link": "hop", "end": "b", "rsl_dbm": -42})
    for query, samples in (("from=0001-01-01&to=9999-12-31", 1), ("from=9999-01-01", 0)):
        stats = (await api.get(f"{LINKS}/hop/stats?{query}")).json()
        assert stats["directions"]["a_to_b"]["samples"] == samples
        assert len((await api.get(f"{LINKS}/hop/samples?{query}")).json()["items"]) == samples


async def test_an_oversized_body_is_refused(api):
    assert (await api.post(LINKS, content=b" " * (32 * 2**20 + 1))).status_code == 413


async def test_a_foreign_page_cannot_write_to_a_tokenless_service(api):
    for origin, status in (("http://site.example", 403), ("null", 403), (str(api.base_url), 201)):
        assert (await api.post(LINKS, json=LINK, headers={"Origin": origin})).status_code == status


async def test_tokens_guard_all_but_the_health_checks(tmp_path):
    settings = Settings(http=HttpSettings(read_token="look", write_token="touch"))
    with closing(open_database(f"sqlite:///{tmp_path / 'x.db'}")) as database:
        api = client_for(Fleet(database, settings))

        async def status(method, path, token):
            headers = {"Authorization": f"Bearer {token}"}
            return (await api.request(method, path, json=LINK, headers=headers)).status_code

        for path in ("/metrics", LINKS, "/api/v1/alerts"):
            assert [await status("GET", path, t) for t in ("x", "look", "touch")] == [401, 200, 200]
        assert [await status("POST", LINKS, t) for t in ("x", "look", "touch")] == [401, 401, 201]
        assert [await status("GET", path, "x") for path in ("/healthz", "/readyz")] == [200, 200]


@pytest.mark.parametrize(
    ("settings", "missing"), [({}, "write_token"), ({"write_token": "x"}, "read_token")]
)
def test_an_unguarded_service_stays_on_loopback(settings, missing):
    check_exposure(HttpSettings(host="::1", **settings))
    with pytest.raises(InputError, match=missing):
        check_exposure(HttpSettings(host="0.0.0.0", **settings))


async def test_a_changed_mode_table_revises_the_links_that_use_it(api):
    link = LINK | {"threshold_dbm": None, "modes": "mine"}
    assert (await api.post(LINKS, json=link)).status_code == 422
    table = "name,modulation,threshold_dbm\nmine,QPSK,-85\nmine,256QAM,-65\n"
    assert (await api.post("/api/v1/modes/import", content=table)).json()["tables"] == ["mine"]
    assert (await api.post(LINKS, json=link)).json()["outlook"]["a_to_b"]["margin_db"] == 45

    modes = {"modes": [{"modulation": "QPSK", "threshold_dbm": -88}]}
    assert (await api.put("/api/v1/modes/mine", json=modes)).json()["revised"] == 1
    assert (await api.get(f"{LINKS}/hop")).json()["outlook"]["a_to_b"]["margin_db"] == 48
    assert len((await api.get("/api/v1/modes/mine")).json()["modes"]) == 1
    assert len((await api.get("/api/v1/modes")).json()["items"]) == 3


async def test_a_write_with_a_mistyped_parameter_changes_nothing(api):
    answer = await api.post("/api/v1/links/import?dry-run=true", content="id\noops")
    assert (answer.status_code, answer.json()["detail"][-21:]) == (422, "Did you mean dry_run?")
    assert (await api.get("/api/v1/links/oops?_=1")).status_code == 404
    answer = await api.post("/api/v1/links/import?dry_run=1&decimal=point", content="id\noops")
    assert answer.status_code == 200
