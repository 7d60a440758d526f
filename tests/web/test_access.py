import re
from contextlib import closing

import pytest

from monitor.model.times import now_ms, parse_time
from monitor.operations.fleet import Fleet
from monitor.settings.load import Settings
from monitor.store.database import open_database
from tests.support.duty import client_for
from tests.support.scenes import LINK

LINKS = "/api/v1/links"


@pytest.fixture
def api_with(tmp_path):
    with closing(open_database(f"sqlite:///{tmp_path / 'x.db'}")) as database:
        yield lambda **http: client_for(Fleet(database, Settings(http=http)))


async def test_every_route_but_the_health_checks_needs_its_token(api_with):
    api = api_with(read_token="look", write_token="touch")
    paths = (await api.get("/openapi.json")).json()["paths"]
    assert {"/metrics", "/api/v1/silences", "/api/v1/changes"} <= paths.keys()
    for path in paths.keys() - {"/healthz", "/readyz"}:
        for method in paths[path]:
            url = re.sub(r"\{\w+\}", "1", path)
            only_reads = method == "get" or path.startswith("/api/v1/calc")
            for token in ("", "loo", "touchy", *([] if only_reads else ["look"])):
                answer = await api.request(
                    method, url, headers={"Authorization": f"Bearer {token}"}
                )
                assert answer.status_code == 401, (method, path, token)


async def test_the_pages_that_need_no_token_hold_no_data(api_with):
    api = api_with(read_token="look", write_token="touch")
    made = await api.post(LINKS, json={"id": "hush"}, headers={"Authorization": "Bearer touch"})
    assert made.status_code == 201
    for path in ("/", "/link?id=hush", "/alerts", "/upload", "/docs"):
        assert "hush" not in (await api.get(path)).raise_for_status().text


@pytest.mark.parametrize(
    ("http", "host", "reading", "writing"),
    [
        ({}, "site.example:8530", 403, 403),
        ({}, "127.0.0.1.site.example", 403, 403),
        ({}, "LOCALHOST:8530", 200, 201),
        ({}, "[::1]:8530", 200, 201),
        ({"allowed_hosts": ["NOC.example.net"]}, "noc.example.net:443", 200, 201),
        ({"write_token": "touch"}, "site.example", 403, 201),
        ({"allow_open_reads": True}, "site.example", 200, 403),
        ({"read_token": "look", "write_token": "touch"}, "site.example", 200, 201),
    ],
)
async def test_a_foreign_name_needs_a_token(api_with, http, host, reading, writing):
    api = api_with(**http)
    headers = {"Host": host, "Origin": f"http://{host}", "Authorization": "Bearer touch"}
    assert (await api.get(LINKS, headers=headers)).status_code == reading
    assert (await api.post(LINKS, json=LINK, headers=headers)).status_code == writing


async def test_another_page_on_this_machine_cannot_write(api_with):
    for headers in ({"Origin": "http://127.0.0.1:3000"}, {"Sec-Fetch-Site": "cross-site"}):
        assert (await api_with().post(LINKS, json=LINK, headers=headers)).status_code == 403


async def test_only_real_changes_are_logged_with_their_time(fleet):
    api, before_ms = client_for(fleet), now_ms()
    await api.post(LINKS, json=LINK, params={"token": "hush"})
    await api.post(LINKS, json=LINK)
    await api.post(LINKS, json=LINK)
    await api.post(f"{LINKS}/import", content="id\nother\n", params={"dry_run": "true"})
    await api.post("/api/v1/samples", json={"link": "hop", "end": "a", "rsl_dbm": -40})
    await api.put(f"{LINKS}/hop", json=LINK | {"name": "x"}, params={"correct": "true"})
    await api.post("/api/v1/silences", json={"link": "hop", "duration_s": 60})
    await api.delete(f"{LINKS}/hop", params={"dry_run": "true"})  # no such parameter here
    await api.delete(f"{LINKS}/hop")
    page = (await api.get("/api/v1/changes", params={"limit": 3})).json()
    rest = (await api.get("/api/v1/changes", params={"cursor": page["next"]})).json()
    changes = page["items"] + rest["items"]
    assert [each["action"].partition(',"created_at')[0] for each in changes] == [
        "DELETE /api/v1/links/hop",
        'POST /api/v1/silences made {"id":1,"link":"hop"',
        "PUT /api/v1/links/hop?correct=true",
        "POST /api/v1/links made /api/v1/links/hop",
    ]
    assert all(before_ms <= parse_time(each["time"]) <= now_ms() for each in changes)
    assert {each["client"] for each in changes} == {"127.0.0.1"}
