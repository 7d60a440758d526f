"""The pages in Chromium. One service with tokens serves them all, behind a proxy's prefix."""

import json
import re

import numpy as np
import pytest
from playwright.sync_api import expect

from monitor.model.times import DAY_MS, HOUR_MS, MINUTE_MS, format_time, now_ms
from tests.support.browser import PATIENCE_MS, SIZES, chromium, prefixing_proxy, tab
from tests.support.product import Product
from tests.support.scenes import LINK, history_csv, spells

AWKWARD = """N/1 <script>x()</script> "it's" &amp; #?%"""
MARKUP = "<b>Odd</b> <img src=x>"
READ, WRITE = "only-look", "also-touch"

expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    product = Product(tmp_path_factory.mktemp("pages"))
    # No test is slow enough for a level to go stale under it.
    product.env["FADEWATCH_ALERTS__SILENT_AFTER_S"] = "3600"
    product.env |= {"FADEWATCH_HTTP__READ_TOKEN": READ, "FADEWATCH_HTTP__WRITE_TOKEN": WRITE}
    with product.serving() as service:
        service.http.headers["Authorization"] = f"Bearer {WRITE}"
        add_links(service)
        yield service


def add_links(service):
    def post(path, **body):
        service.http.post(f"/api/v1/{path}", **body).raise_for_status()

    def history(link, rsl_dbm, ago_ms=0):
        start_ms = now_ms() // MINUTE_MS * MINUTE_MS - len(rsl_dbm) * MINUTE_MS - ago_ms
        post("samples", content=history_csv(rsl_dbm, start_ms=start_ms, link=link))

    named = [LINK | {"id": id_, "region": "North"} for id_ in ("eroded", "down", "old", "live")]
    awkward = LINK | {"id": AWKWARD, "name": MARKUP, "region": MARKUP, "a_lon": 8.1, "b_lon": 8.2}
    post("links/import", json=[*named, awkward, *({"id": f"spare-{n:02}"} for n in range(60))])
    rsl_dbm = spells((7 * 24, -40), (3 * 24, -62))
    rsl_dbm[3000:3041] -= np.bartlett(41) * 33.5
    history("eroded", rsl_dbm)
    history("down", spells((1, -40), (0.2, -80)))
    history("old", spells((1, -41)), ago_ms=2 * DAY_MS)
    history("live", spells((1, -42)))
    sample = {"link": AWKWARD, "direction": "a_to_b", "rsl_dbm": -43, "modulation": MARKUP}
    post("samples", json=[sample | {"time": format_time(now_ms() - n * 1000)} for n in (9, 5)])


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def url(service):
    with prefixing_proxy(service.port, "/noc/fade") as url:
        yield url


@pytest.fixture(scope="module")
def remembered(browser, url):
    with tab(browser, url) as page:
        page.goto("alerts")
        page.get_by_label("Remember it").check()
        give_token(page, WRITE)
        page.wait_for_selector("#alerts table")
        return page.context.storage_state()


@pytest.fixture
def page(browser, url, remembered):
    """Far from UTC, so that a time read as local would show."""
    with tab(browser, url, timezone_id="Asia/Kolkata", storage_state=remembered) as page:
        yield page


@pytest.fixture
def stranger(browser, url):
    with tab(browser, url) as page:
        yield page


def give_token(page, token):
    page.get_by_label("Token", exact=True).fill(token)
    page.keyboard.press("Enter")


def press(scope, name):
    scope.get_by_role("button", name=name).first.click()


def traces(page, chart):
    page.wait_for_selector(f"#{chart}-chart .trace", state="attached")
    return page.locator(f"#{chart}-chart").evaluate("chart => chart.data")


def test_the_fleet_shows_the_worst_first_and_says_what_it_does_not_know(page):
    rows, names = page.locator("#links tr"), page.locator("#links a")
    page.goto("./")
    expect(rows).to_have_count(50)
    assert names.all_inner_texts()[:4] == ["down", "eroded", "old", "spare-00"]
    expect(rows.nth(0)).to_contain_text(re.compile("Critical.*Link down.*−5.0"))
    expect(rows.nth(1)).to_contain_text(re.compile(r"Warning.*Margin short.*13\.0.*\+22\.0"))
    expect(rows.nth(2)).to_contain_text("stale, 2 days old")
    expect(rows.nth(3)).to_contain_text(re.compile("No reading from end b yet.*unknown"))
    expect(page.locator("#open-alerts")).to_contain_text("Link down")
    expect(page.locator("#map-note")).to_contain_text("60 links without a_lat")
    press(page, "Next")
    expect(page.locator("#shown")).to_have_text("51–65 of 65")
    press(page, "1 Critical")
    expect(names).to_have_text(["down"])
    page.reload()
    expect(names).to_have_text(["down"])
    expect(page.locator("#map text").first).to_have_text("down")
    page.locator("#map").click()
    expect(page.locator("h1")).to_have_text("down")


def test_the_fleet_updates_itself_and_shows_when_the_service_is_lost(page, service):
    page.clock.install()
    page.goto("./?search=live")
    row, banner = page.locator("#links tr"), page.locator("#trouble")
    expect(row).to_contain_text("33.0")
    row.get_by_role("link").focus()
    page.context.set_offline(True)
    page.clock.fast_forward(31_000)
    expect(banner).to_contain_text(re.compile("does not answer. What you see is from .* UTC"))
    expect(page).to_have_title(re.compile(r"^\(!\)"))
    sample = {"link": "live", "direction": "a_to_b", "rsl_dbm": -44.5}
    service.http.post("/api/v1/samples", json=sample).raise_for_status()
    page.context.set_offline(False)
    page.clock.fast_forward(31_000)
    expect(row).to_contain_text("30.5")
    expect(banner).to_be_hidden()
    expect(row.get_by_role("link")).to_be_focused()


def test_an_awkward_link_is_reached_by_keyboard_and_stays_text(page):
    page.goto("./")
    page.keyboard.press("/")
    page.keyboard.type("<script>")
    expect(page.locator("#links a")).to_have_text([AWKWARD])
    expect(page.locator("#links")).to_contain_text(MARKUP)
    for _ in ("region", "alert", "order", "the first link"):
        page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text(AWKWARD)
    expect(page.locator("#about")).to_contain_text(MARKUP)
    expect(page.locator("#history-chart .y3tick")).to_have_text([MARKUP])
    expect(page.locator("#now")).to_contain_text("End a gave no transmit level")
    expect(page.locator("#acceptance")).to_contain_text("Inconclusive")
    assert page.locator("main img, main script").count() == 0


def test_the_link_page_draws_history_and_zooms_into_detail(page):
    page.goto("link?id=eroded&hours=all")
    caption = page.locator("#history")
    expect(caption).to_contain_text(re.compile("14,400 samples.*are drawn"))
    drawn = {(each["name"], each.get("yaxis", "y")): each["y"] for each in traces(page, "history")}
    assert (min(drawn["a→b", "y"]), max(drawn["a→b", "y2"])) == (-73.5, 93.5)
    assert [drawn[name, "y"][0] for name in ("Design", "Threshold")] == [-40, -75]
    assert drawn["Reference", "y2"][0] == 60
    erosion = traces(page, "erosion")[0]["y"]
    assert (erosion[0], erosion[-1]) == (0, 22)
    assert {"Measured a→b", "Predicted a→b"} <= {t["name"] for t in traces(page, "statistics")}
    assert page.locator("#statistics-chart").evaluate("chart => chart.layout.yaxis.type") == "log"
    expect(page.locator("#budget")).to_contain_text(re.compile("Design margin35.0 dB"))
    expect(page.locator("#remedies")).to_contain_text(re.compile("a→b Would miss 99.99 %.*Remedy"))

    page.locator("#events tr", has_text="33.5 dB").get_by_role("button").click()
    expect(caption).to_contain_text(re.compile(r"^1\d\d samples(?!.*are drawn)"))
    area = page.locator("#history-chart .nsewdrag").first.bounding_box()
    page.mouse.move(area["x"] + 0.4 * area["width"], area["y"] + 30)
    page.mouse.down()
    page.mouse.move(area["x"] + 0.6 * area["width"], area["y"] + 30, steps=3)
    page.mouse.up()
    expect(caption).to_contain_text(re.compile(r"^2\d samples"))
    assert min(traces(page, "history")[0]["y"]) == -73.5

    with page.expect_popup() as opened:
        page.get_by_role("link", name="acceptance report").click()
    expect(opened.value.locator("body")).to_contain_text(re.compile("eroded.*Fail", re.S | re.I))


def test_a_reference_changes_only_once_that_is_confirmed(page, service):
    page.goto("link?id=old")
    expect(page.locator("#now")).to_contain_text("Stale: 2 days ago")
    expect(page.locator("#history")).to_contain_text("60 samples")
    press(page, "Adopt today's loss")
    press(page.get_by_role("dialog"), "Cancel")
    assert service.direction("old", "a_to_b")["reference"] is None
    press(page, "Adopt today's loss")
    press(page.get_by_role("dialog"), "Adopt")
    expect(page.locator("#erosion")).to_contain_text(re.compile("loss 61.0 dB.*adopted"))


def test_a_reader_needs_the_write_token_to_acknowledge_and_silence(stranger, service):
    page, dialog = stranger, stranger.locator("#action-dialog")
    page.goto("alerts?link=down")
    give_token(page, "wrong")
    expect(page.get_by_role("dialog")).to_contain_text("That token was refused")
    page.keyboard.press("Escape")
    press(page.locator("#trouble"), "Enter it")
    give_token(page, READ)
    press(page, "Acknowledge: Link down")
    dialog.get_by_label("Your name").fill(MARKUP)
    press(dialog, "Acknowledge")
    expect(page.locator("#token-title")).to_have_text("Enter the write token")
    give_token(page, WRITE)
    expect(page.locator("#alerts")).to_contain_text(f"Acknowledged by {MARKUP}")
    press(page, "Silence: Link down")
    dialog.get_by_label("For").select_option("4 hours")
    press(dialog, "Silence")
    expect(page.locator("#alerts")).to_contain_text("Silenced until")
    (silence,) = service.get("/api/v1/silences")["items"]
    assert (silence["link"], silence["kind"]) == ("down", "link_down")
    assert silence["until"] > format_time(now_ms() + 3 * HOUR_MS)
    press(page.locator("#silences"), "End")
    press(dialog, "End silence")
    expect(page.locator("#silences")).to_have_text("None.")
    press(page, "Forget token")
    expect(page.locator("#token-dialog")).to_be_visible()


def test_past_alerts_are_listed_and_maintenance_is_planned(page, service):
    rsl_dbm = spells((1, -40), (0.5, -80), (1, -40))
    text = history_csv(rsl_dbm, start_ms=now_ms() - 3 * HOUR_MS, link="live", direction="b_to_a")
    service.http.post("/api/v1/samples", content=text).raise_for_status()
    page.goto("alerts?link=live&kind=link_down")
    expect(page.locator("#alerts")).to_contain_text("no open alerts")
    page.get_by_label("Show").select_option("Open and cleared")
    expect(page.locator("#alerts")).to_contain_text(re.compile("Cleared critical.*lasted 30 min"))
    dialog = page.locator("#action-dialog")
    press(page, "Plan maintenance")
    dialog.get_by_label("Its id").fill("lave")
    dialog.get_by_label("From").fill("2090-01-02T03:04")
    press(dialog, "Plan it")
    expect(dialog).to_contain_text("Did you mean 'live'?")
    dialog.get_by_label("Its id").fill("live")
    press(dialog, "Plan it")
    expect(page.locator("#maintenance")).to_contain_text("2090-01-02 03:042090-01-02 04:04")
    press(page, "Call off")
    press(dialog, "Call off")
    expect(page.locator("#maintenance")).to_have_text("None.")


def test_an_upload_shows_errors_and_changes_before_it_stores(page, service):
    def choose(text):
        file = {
            "name": "links.csv",
            "mimeType": "application/vnd.ms-excel",
            "buffer": text.encode(),
        }
        page.get_by_label("Link file", exact=True).set_input_files(file)

    page.goto("upload")
    result = page.locator("#result")
    choose("id,frequency_ghz\nspare-58,18\nspare-59,<b>high</b>\n")
    expect(result.locator("tbody td")).to_contain_text(["3", "frequency_ghz", "<b>high</b>"])
    assert result.get_by_role("button").count() == 0
    choose("id,frequency_ghz\nspare-58,\nspare-59,23\n")
    expect(result).to_contain_text(re.compile("1 unchanged.*spare-59.*frequency_ghz empty → 23"))
    assert "frequency_ghz" not in service.get("/api/v1/links/spare-59")["design"]
    press(result, "Import 1 change")
    expect(result).to_contain_text("Imported")
    assert service.get("/api/v1/links/spare-59")["design"]["frequency_ghz"] == 23


def test_the_api_page_calls_the_api_with_the_token(page):
    page.goto("docs")
    route = page.locator(".opblock-get", has=page.locator("[data-path='/api/v1/fleet']"))
    route.locator(".opblock-summary-control").click()
    press(route, "Try it out")
    route.locator("[data-param-name=limit] input").fill("1")
    with page.expect_response(re.compile("/noc/fade/api/v1/fleet")) as answer:
        press(route, "Execute")
    assert json.loads(answer.value.text())["links"] == 65


@pytest.mark.parametrize(("size", "least_text_px"), [("phone", 13), ("wall", 30)])
def test_the_pages_fit_the_screen(page, size, least_text_px):
    width, height = SIZES[size]
    page.set_viewport_size({"width": width, "height": height})
    last_parts = {
        "./?order=id": "#links tr",
        "alerts": "#alerts tr",
        "upload": "#upload",
        "link?id=eroded": "#acceptance a",
    }
    for path, last_part in last_parts.items():
        page.goto(path)
        page.wait_for_selector(last_part, state="attached")
        assert page.evaluate("document.documentElement.scrollWidth") <= width, path
        assert page.evaluate("parseFloat(getComputedStyle(document.body).fontSize)") > least_text_px
