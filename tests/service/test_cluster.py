"""Several real processes on one PostgreSQL."""

import time
from contextlib import ExitStack

import pytest

from monitor.model.times import MINUTE_MS, format_time, now_ms
from tests.support.faults import CountingRadio, levels, metric, opened, services
from tests.support.mosquitto import mosquitto
from tests.support.processes import wait_for
from tests.support.product import Product
from tests.support.scenes import add_link, alerts_of

INTERVAL_S = 4
COLLECT, COMPARE, WEB = (["--role", role] for role in ("collect", "compare", "web"))


@pytest.fixture
def database_url(postgres):
    return postgres.new_database()


def test_any_process_can_be_killed(database_url, tmp_path):
    product = Product(tmp_path, database_url)
    product.write(
        "fadewatch.toml",
        f"[snmp]\ninterval_s = {INTERVAL_S}\ntimeout_s = 20\n[alerts]\ndown_hold_s = 0\n",
    )
    with ExitStack() as stack:
        fleet = stack.enter_context(opened(database_url))
        *radios, northern = (stack.enter_context(CountingRadio()) for _ in range(9))
        roles = COLLECT, COLLECT, [*COLLECT, "--region", "NORTH"], COMPARE, COMPARE + WEB, WEB
        *collectors, north, compare, both, web = stack.enter_context(services(product, *roles))
        for each in collectors:
            wait_for(lambda each=each: metric(each, "processes", role="collect") == 3, "the leases")
        for number, radio in enumerate(radios):
            add_link(fleet, id=f"L{number}", b_host=radio.host)
        add_link(fleet, id="N", b_host=northern.host, region="North")

        def shares(of):
            return [metric(each, "snmp_radios") for each in of]

        wait_for(lambda: (sum(shares(collectors)), shares([north])) == (8, [1]), "the shares")
        wait_for(lambda: all(radio.levels for radio in [*radios, northern]), "the first polls")
        for each in (both, web):
            wait_for(lambda each=each: rsl_series(each) == 9, "the whole fleet's metrics")
        assert north.http.get("/api/v1/links").status_code == 404
        assert rsl_series(compare) == 0

        survivor, victim = sorted(collectors, key=lambda each: metric(each, "snmp_radios"))
        for each in (victim, north, both):
            each.process.kill()
            each.process.wait()
        killed_s = time.monotonic() + 0.1
        wait_for(lambda: all(each.polled_at_s[-1] > killed_s for each in radios), "the take-over")
        moved_s = [min(s for s in each.polled_at_s if s > killed_s) - killed_s for each in radios]
        assert max(moved_s) < 3 * INTERVAL_S
        wait_for(lambda: "1 region do not run" in web.http.get("/readyz").text, "the warning")
        assert shares([survivor]) == [8]
        assert northern.polled_at_s[-1] < killed_s

        for radio in radios:
            radio.offset_tenths = -400
        wait_for(lambda: metric(web, "alert_active", kind="link_down") == 8, "the alerts")
        assert [alert.kind for alert in alerts_of(fleet)].count("link_down") == 8


def rsl_series(service):
    return service.http.get("/metrics").text.count("\nfadewatch_rsl_dbm{")


@pytest.mark.parametrize("shares_subscription", [True, False])
def test_the_mqtt_messages_of_a_killed_collector_reach_another(
    database_url, tmp_path, shares_subscription
):
    product, start_ms = Product(tmp_path, database_url), now_ms() - 5 * MINUTE_MS
    sent = [-40 - n / 100 for n in range(200)]
    messages = [
        ("fadewatch/hop/b", {"time": format_time(start_ms + n * 1000), "rsl_dbm": rsl_dbm})
        for n, rsl_dbm in enumerate(sent)
    ]
    options = [
        [*COLLECT, "FADEWATCH_MQTT__SHARE_GROUP=all", f"FADEWATCH_MQTT__CLIENT_ID={name}"]
        if shares_subscription
        else COLLECT
        for name in ("one", "two")
    ]
    with mosquitto(tmp_path / "broker") as broker, opened(database_url) as fleet:
        add_link(fleet)
        product.write("fadewatch.toml", f"[snmp]\ninterval_s = 3\n[mqtt]\nport = {broker.port}\n")
        with services(product, *options) as pair:

            def are_settled():
                know_each_other = all(metric(e, "processes", role="collect") == 2 for e in pair)
                connected = sum(metric(each, "mqtt_connected") for each in pair)
                return know_each_other and connected == 1 + shares_subscription

            def counts():
                return sorted(metric(each, "readings_total", result="stored") for each in pair)

            wait_for(are_settled, "the subscriptions")
            broker.publish_all(messages[:100])
            wait_for(lambda: sum(counts()) == 100, "the first half")
            assert counts() == ([50, 50] if shares_subscription else [0, 100])
            max(pair, key=lambda each: metric(each, "readings_total")).process.kill()
            broker.publish_all(messages[100:])
            wait_for(lambda: len(levels(fleet)) >= 200, "the second half")
            assert levels(fleet) == pytest.approx(sent)
