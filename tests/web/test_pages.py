"""The pages as files. test_pages_in_browser.py runs them."""

import re
from contextlib import closing

import httpx
import pytest
from prometheus_client import CollectorRegistry

from monitor.compare.silence import Listening
from monitor.operations.fleet import Fleet
from monitor.settings.load import Settings
from monitor.settings.service import HttpSettings
from monitor.store.database import open_database
from monitor.web.app import create_app
from monitor.web.context import Context
from tests.support.scenes import add_link


@pytest.fixture
async def guarded(tmp_path):
    settings = Settings(http=HttpSettings(read_token="look", write_token="touch"))
    with closing(open_database(f"sqlite:///{tmp_path / 'x.db'}")) as database:
        fleet = Fleet(database, settings)
        add_link(fleet, id="private-hop")
        context = Context(
            fleet, CollectorRegistry(), lambda: Listening(0, 0), lambda: None, "All <simulated>"
        )
        transport = httpx.ASGITransport(create_app(context))
        async with httpx.AsyncClient(transport=transport, base_url="http://127.0.0.1") as client:
            yield client


@pytest.mark.parametrize("path", ["/", "/link?id=private-hop", "/alerts", "/upload", "/docs"])
async def test_a_page_is_open_holds_no_data_and_needs_only_this_service(guarded, path):
    page = (await guarded.get(path)).raise_for_status()
    assert "private-hop" not in page.text
    assert "All &lt;simulated&gt;" in page.text
    assert "script-src 'self';" in page.headers["content-security-policy"]
    addresses = set(re.findall(r'(?:src|href)="([^"#]+)"', page.text))
    assert len(addresses) > 5
    for address in addresses:
        assert not re.match(r"/|\w+:", address)
        assert (await guarded.get(address)).status_code == 200


@pytest.mark.parametrize("path", ["fleet", "series?link=private-hop", "clear-sky?link=private-hop"])
async def test_the_data_of_the_pages_needs_the_token(guarded, path):
    assert (await guarded.get(f"/api/v1/{path}")).status_code == 401
    allowed = await guarded.get(f"/api/v1/{path}", headers={"Authorization": "Bearer look"})
    assert "private-hop" in allowed.text


async def test_a_file_is_packed_and_not_sent_twice(guarded):
    packed = await guarded.get("/static/dom.js", headers={"Accept-Encoding": "gzip"})
    plain = await guarded.get("/static/dom.js", headers={"Accept-Encoding": "identity"})
    assert packed.text == plain.text
    assert packed.num_bytes_downloaded < plain.num_bytes_downloaded / 2
    again = await guarded.get("/static/dom.js", headers={"If-None-Match": packed.headers["etag"]})
    assert (again.status_code, again.content) == (304, b"")


@pytest.mark.parametrize("name", ["none.js", "..%2Fapp.py", "..%5Capp.py", "%00.js"])
async def test_only_the_static_files_are_served(guarded, name):
    assert (await guarded.get(f"/static/{name}")).status_code == 404
