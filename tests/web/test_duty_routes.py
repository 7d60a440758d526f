import pytest

from monitor.model.times import HOUR_MS, format_time, now_ms, parse_time
from monitor.operations.links import import_links, retire_link
from tests.support.duty import client_for, lose_signal
from tests.support.scenes import add_link, alerts_of, history_csv, hours, import_text, spells

ALERTS, SILENCES, WINDOWS = "/api/v1/alerts", "/api/v1/silences", "/api/v1/maintenance"


@pytest.fixture
async def api(fleet):
    add_link(fleet, region="North")
    async with client_for(fleet) as client:
        yield client


async def items(api, path, **params):
    return (await api.get(path, params=params)).raise_for_status().json()["items"]


def window(from_h, to_h, **scope):
    return {"from": format_time(hours(from_h)), "to": format_time(hours(to_h)), **scope}


async def test_the_first_acknowledgement_stands(api, fleet):
    lose_signal(fleet)
    [alert] = await items(api, ALERTS)
    assert alert["acknowledged_at"] is None
    path, before_ms = f"{ALERTS}/{alert['id']}/acknowledge", now_ms()
    first = (await api.post(path, json={"by": "night shift", "note": "crew sent"})).json()
    assert (first["acknowledged_by"], first["acknowledged_note"]) == ("night shift", "crew sent")
    assert before_ms <= parse_time(first["acknowledged_at"]) <= now_ms()
    assert (await api.post(path)).json() == first
    assert await items(api, ALERTS) == [first]
    assert (await api.post(f"{ALERTS}/999/acknowledge")).status_code == 404


async def test_a_silence_marks_the_alerts_that_it_covers(api, fleet):
    lose_signal(fleet)
    await api.post(SILENCES, json={"kind": "deep_fade", "duration_s": 7200})
    assert (await items(api, ALERTS))[0]["silenced_until"] is None
    made = (await api.post(SILENCES, json={"link": "hop", "duration_s": 3600})).json()
    assert parse_time(made["until"]) - parse_time(made["created_at"]) == HOUR_MS
    assert (await items(api, ALERTS))[0]["silenced_until"] == made["until"]
    page = (await api.get(SILENCES, params={"limit": 1})).json()
    assert page["items"] == [made]
    assert [each["kind"] for each in await items(api, SILENCES, cursor=page["next"])] == [
        "deep_fade"
    ]
    assert (await api.delete(f"{SILENCES}/{made['id']}")).status_code == 204
    assert (await api.delete(f"{SILENCES}/{made['id']}")).status_code == 404
    assert (await items(api, ALERTS))[0]["silenced_until"] is None


async def test_bad_requests_say_what_is_wrong_and_store_nothing(api):
    for path, body, status, words in [
        (SILENCES, {"lnk": "hop", "duration_s": 60}, 422, "the keys are link"),
        (SILENCES, {"link": "hop"}, 422, "Say when it ends"),
        (SILENCES, {"until": "2020-01-01"}, 422, "has passed"),
        (SILENCES, {"link": "", "duration_s": 60}, 404, "no link"),
        (SILENCES, {"duration_s": 60, "note": "a\0b"}, 422, "control characters"),
        (WINDOWS, window(2, 1), 422, "must be earlier"),
        (WINDOWS, window(1, 2, region="Nord"), 404, "The regions are North."),
        (WINDOWS, window(1, 2, region=""), 404, "No link is in region"),
        (WINDOWS, window(1, 2, region="North", link="hop"), 422, "not both"),
    ]:
        answer = await api.post(path, json=body)
        assert (answer.status_code, words in answer.text) == (status, True), answer.text
    assert await items(api, SILENCES) == await items(api, WINDOWS, all=True) == []


async def test_windows_of_a_link_its_region_and_the_fleet_join(api, fleet):
    import_links(fleet, b"id,region\nfar,South\ngone,North\n", "links.csv")
    retire_link(fleet, "gone")
    for body in (window(1, 3, link="hop"), window(2, 4, region="north"), window(6, 7)):
        assert (await api.post(WINDOWS, json=body)).json().items() >= body.items()
    import_links(fleet, b"id,region\nlater,North\n", "links.csv")
    assert {id_: link.maintenance for id_, link in fleet.inventory().by_id.items()} == {
        "far": ((hours(6), hours(7)),),
        "hop": ((hours(1), hours(4)), (hours(6), hours(7))),
        "later": ((hours(2), hours(4)), (hours(6), hours(7))),
    }
    assert (len(await items(api, WINDOWS)), len(await items(api, WINDOWS, all=True))) == (0, 3)


async def test_a_window_in_the_past_takes_its_outage_out_until_it_is_removed(api, fleet):
    import_text(fleet, history_csv(spells((3, -40), (1, -90), (3, -40))))

    async def state():
        stats = (await api.get("/api/v1/links/hop/stats")).json()
        is_down = "link_down" in [alert.kind for alert in alerts_of(fleet)]
        return is_down, stats["directions"]["a_to_b"]["rsl_min_dbm"]

    assert await state() == (True, -90)
    made = (await api.post(WINDOWS, json=window(2.5, 4.5, link="hop"))).json()
    assert await state() == (False, -40)
    await api.delete(f"{WINDOWS}/{made['id']}")
    assert await state() == (True, -90)


async def test_a_window_that_is_ended_keeps_its_past(api, fleet):
    from_ms = now_ms() - HOUR_MS
    body = {"from": format_time(from_ms), "duration_s": 86_400}
    made = (await api.post(WINDOWS, json=body)).json()
    lose_signal(fleet)
    to_ms = parse_time((await api.post(f"{WINDOWS}/{made['id']}/end")).json()["to"])
    assert to_ms <= now_ms()
    assert fleet.inventory().link("hop").maintenance == ((from_ms, to_ms),)
    assert alerts_of(fleet) == []
