"""The installed command against real servers."""

import json
import shutil
import signal
import socket
import subprocess

import pytest
from paho.mqtt import publish

from monitor.model.times import MINUTE_MS, format_time, now_ms
from tests.support.mosquitto import mosquitto
from tests.support.needs import program, shared
from tests.support.processes import wait_for
from tests.support.product import Product
from tests.support.prometheus import prometheus
from tests.support.scenes import link_csv
from tests.support.snmp_servers import snmpsim


def test_a_recorded_radio_reaches_the_api_the_metrics_and_prometheus(product, tmp_path):
    (tmp_path / "radios").mkdir()
    shutil.copy(shared("radios/recordings/aviat-wtm.snmprec"), tmp_path / "radios")
    promtool = program("promtool", "prometheus")
    product.write(
        "fadewatch.toml",
        '[snmp]\ninterval_s = 1\n[snmp.credentials.default]\ncommunity = "aviat-wtm"\n',
    )
    with product.serving() as service, prometheus(tmp_path, service.port) as query:
        with snmpsim(tmp_path / "radios", tmp_path) as port:
            host = f"127.0.0.1:{port}"
            product.import_links(link_csv(a_host=host, a_carrier=60, b_host=host, b_carrier=59))
            wait_for(lambda: service.direction("hop", "a_to_b")["tsl_dbm"], "both ends' readings")
            status = service.direction("hop", "a_to_b")
            assert (status["rsl_dbm"], status["modulation"]) == (-36.7, "4096QAM")
            assert (status["tsl_dbm"], status["margin_db"]) == (22.5, 38.3)

            text = service.http.get("/metrics").text
            assert 'fadewatch_margin_db{link="hop",direction="a_to_b"} 38.3\n' in text
            subprocess.run([promtool, "check", "metrics"], input=text.encode(), check=True)
            margin = 'fadewatch_margin_db{link="hop",direction="a_to_b"}'
            assert wait_for(lambda: query(margin), "a scrape") == [38.3]

        (alert,) = wait_for(service.alerts, "the radios to fall silent", timeout_s=180)
        assert (alert["kind"], "timeout" in alert["summary"]) == ("radio_silent", True)
        wait_for(lambda: service.direction("hop", "a_to_b")["stale"], "end b to be given up")
        wait_for(lambda: query("sum(fadewatch_alert_active)") == [1], "the alert to be scraped")
        wait_for(lambda: query(margin) == [], "the stale margin to go")


def publish_minutes(broker, first_ms, count):
    messages = [
        (
            f"fadewatch/hop/{end}",
            json.dumps({"time": format_time(first_ms + n * MINUTE_MS), **values}),
            1,
            False,
        )
        for n in range(count)
        for end, values in (
            ("a", {"rsl_dbm": -40.5, "tsl_dbm": 20}),
            ("b", {"rsl_dbm": -48, "tsl_dbm": 20, "modulation": "256QAM"}),
        )
    ]
    publish.multiple(messages, hostname="127.0.0.1", port=broker.port)
    return format_time(first_ms + (count - 1) * MINUTE_MS)


def test_mqtt_readings_8_db_low_raise_one_alert_that_survives_a_restart(product, tmp_path):
    product.import_links(link_csv())
    first_ms = now_ms() - 119 * MINUTE_MS

    def judged(service, time):
        wait_for(lambda: service.direction("hop", "a_to_b")["time"] == time, "the last reading")

    with mosquitto(tmp_path) as broker:
        product.write("fadewatch.toml", f"[mqtt]\nport = {broker.port}\n")
        with product.serving() as service:
            wait_for(lambda: not service.get("/readyz")["problems"], "the subscription")
            judged(service, publish_minutes(broker, first_ms, 60))
            (alert,) = wait_for(service.alerts, "the alert")
            assert (alert["kind"], alert["direction"]) == ("below_design", "a_to_b")
            service.process.send_signal(signal.SIGTERM)
            assert service.process.wait(30) == 0
            assert "below_design raised on 'hop' a_to_b" in service.log
            assert service.log.endswith("Stopped.\n")

        last_time = publish_minutes(broker, first_ms + 60 * MINUTE_MS, 60)
        with product.serving() as service:
            judged(service, last_time)
            assert service.alerts(all=True) == [alert]
            status = service.direction("hop", "a_to_b")
            assert (status["margin_db"], status["clear_sky_margin_db"]) == (27, 27)
            assert (status["tsl_dbm"], status["modulation"]) == (20, "256QAM")
            text = service.http.get("/metrics").text
            assert 'fadewatch_rsl_dbm{link="hop",direction="a_to_b"} -48.0\n' in text
            assert 'kind="below_design",severity="warning"} 1\n' in text
    assert product.json("alerts") == [alert]


def test_readings_wait_while_the_database_is_away(postgres, tmp_path):
    url = postgres.new_database()
    name, product = url.rpartition("/")[2], Product(tmp_path, url)
    product.import_links(link_csv())
    with mosquitto(tmp_path) as broker:
        product.write("fadewatch.toml", f"[mqtt]\nport = {broker.port}\n")
        with product.serving() as service:
            wait_for(lambda: not service.get("/readyz")["problems"], "the subscription")
            postgres.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
            postgres.execute(
                f"SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '{name}'"
            )
            publish_minutes(broker, now_ms() - 10 * MINUTE_MS, 10)
            wait_for(lambda: "Storing readings failed" in service.log, "a failed write")
            statuses = [service.http.get(p).status_code for p in ("/readyz", "/api/v1/links")]
            assert (statuses, service.get("/healthz")["status"]) == ([503, 503], "ok")
            assert "fadewatch_database_up 0\n" in service.http.get("/metrics").text

            postgres.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")
            wait_for(service.is_ready, "the service to recover")
            wait_for(lambda: len(service.get("/api/v1/links/hop/samples")["items"]) == 20, "all 20")
            assert "Traceback" not in service.log


@pytest.mark.parametrize("command", ["serve", "demo"])
def test_a_port_in_use_is_reported(tmp_path, command):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = Product(tmp_path).run(command, "--port", taken.getsockname()[1], status=2)
    assert "Choose another port with --port" in result.stderr
