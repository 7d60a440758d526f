import httpx
import pytest
from prometheus_client import CollectorRegistry

from monitor.compare.silence import Listening
from monitor.web.app import create_app
from monitor.web.context import Context
from tests.support.acceptance_scenes import both_ways_csv
from tests.support.scenes import add_link, import_text, spells

GOOD, BAD, ALL = (f"/api/v1/{path}verification" for path in ("links/a/1/", "links/b/", ""))


@pytest.fixture
async def api(fleet):
    for link, region, level_dbm in (("a/1", "North", -40), ("b", "South", -46)):
        add_link(fleet, id=link, region=region)
        import_text(fleet, both_ways_csv(spells((6, level_dbm)), link))
    context = Context(fleet, CollectorRegistry(), lambda: Listening(0, 0), lambda: None)
    transport = httpx.ASGITransport(create_app(context))
    async with httpx.AsyncClient(transport=transport, base_url="http://127.0.0.1:8530") as client:
        yield client


async def got(api, path, **params):
    return (await api.get(path, params=params)).raise_for_status().json()


async def test_reading(api):
    assert (await got(api, GOOD))["verdict"] == "pass"
    assert (await got(api, BAD))["causes"][0]["kind"] == "misalignment"
    assert (await got(api, BAD, tolerance_db=6))["verdict"] == "pass"
    assert (await got(api, GOOD, to="2025-03-01T00:05:00Z"))["verdict"] == "inconclusive"
    first = await got(api, ALL, limit=1)
    rest = await got(api, ALL, cursor=first["next"])
    assert [item["id"] for item in first["items"] + rest["items"]] == ["a/1", "b"]
    assert rest == await got(api, ALL, region="south")
    for path, plots in ((GOOD, 2), (ALL, 4)):
        report = await api.get(path, params={"format": "html"})
        assert report.headers["content-type"].startswith("text/html")
        assert report.text.count("<svg") == plots


async def test_bad_requests(api):
    for query in ("from=soon", "tolerance_db=0", "tolerance_db=nan", "format=pdf"):
        assert (await api.get(f"{GOOD}?{query}")).status_code == 422
    assert (await api.get("/api/v1/links/c/verification")).status_code == 404


async def test_accepting(api):
    assert (await api.post(BAD)).status_code == 409
    good, bad = (await api.post(ALL)).json()["items"]
    assert (good["accepted"]["verdict"], bad["accepted"]) == ("pass", None)
    assert "fail" in bad["not_accepted"]
    assert (await api.post(BAD, params={"force": True})).status_code == 200
    assert (await got(api, BAD))["accepted"]["verdict"] == "fail"
