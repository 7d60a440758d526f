"""The real service and a real Mosquitto: count what went in and what came out."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import pytest
from prometheus_client.parser import text_string_to_metric_families

from monitor.model.times import HOUR_MS, format_time, now_ms
from tests.support.mosquitto import mosquitto
from tests.support.processes import wait_for
from tests.support.product import Product


@pytest.fixture
def broker(tmp_path):
    with mosquitto(tmp_path / "broker") as broker:
        yield broker


@pytest.fixture
def product(tmp_path, broker):
    product = Product(tmp_path)
    product.write("fadewatch.toml", f"[mqtt]\nport = {broker.port}\n")
    product.import_links("id,design_rsl_dbm,threshold_dbm\nL1,-40,-80\n")
    return product


def readings(count):
    """One a second from an hour ago, as (time, level)."""
    start_ms = now_ms() // 1000 * 1000 - HOUR_MS
    return [(format_time(start_ms + 1000 * n), -40 - n % 8 / 4) for n in range(count)]


def publish(broker, readings, **options):
    messages = [("fadewatch/L1/b", {"time": time, "rsl_dbm": level}) for time, level in readings]
    broker.publish_all(messages, **options)


def stored(service):
    found, cursor = [], {}
    while True:
        page = service.get("/api/v1/links/L1/samples", direction="a_to_b", **cursor)
        found += [(sample["time"], sample["rsl_dbm"]) for sample in page["items"]]
        if page["next"] is None:
            return found
        cursor = {"cursor": page["next"]}


def metric(service, name):
    families = text_string_to_metric_families(service.http.get("/metrics").text)
    samples = [sample for family in families for sample in family.samples]
    return sum(sample.value for sample in samples if sample.name == f"fadewatch_mqtt_{name}")


@contextmanager
def commits_held(product):
    """Take the write lock, so that the fault is sure to strike between receipt and commit."""
    with closing(sqlite3.connect(product.folder / "fadewatch.db", timeout=60)) as database:
        database.execute("BEGIN IMMEDIATE")
        yield


def assert_all_arrive(service, sent):
    wait_for(lambda: sent[-1] in stored(service), "the last reading")
    assert stored(service) == sent


@pytest.mark.parametrize("protocol", ["5", "3.1.1"])
def test_kill_9_in_mid_stream_loses_and_doubles_nothing(product, broker, protocol):
    product.env["FADEWATCH_MQTT__PROTOCOL"] = protocol
    sent = readings(1200)
    with product.serving() as service, ThreadPoolExecutor() as pool:
        stream = pool.submit(publish, broker, sent[:800])
        wait_for(lambda: metric(service, "readings_total"), "the first commit")
        service.process.kill()
        stream.result()
    with product.serving() as service:
        assert_all_arrive(service, sent[:800])
        with commits_held(product):
            publish(broker, sent[800:1000])
            wait_for(lambda: metric(service, "uncommitted_readings"), "readings in memory")
            service.process.kill()
            service.process.wait()
    publish(broker, sent[1000:])
    with product.serving() as service:
        assert_all_arrive(service, sent)


def test_a_broker_restart_in_mid_stream_loses_and_doubles_nothing(product, broker):
    sent = readings(600)
    with product.serving() as service:
        publish(broker, sent[:200])
        assert_all_arrive(service, sent[:200])
        with commits_held(product):
            publish(broker, sent[200:400])
            wait_for(lambda: metric(service, "uncommitted_readings"), "readings in memory")
            broker.stop()
        wait_for(lambda: "MQTT broker" in service.http.get("/readyz").text, "/readyz to tell")
        broker.start()
        publish(broker, sent[400:])
        assert_all_arrive(service, sent)
        assert service.is_ready()
        assert "Traceback" not in service.log


def test_late_and_repeated_readings_land_once_and_leave_the_live_state_alone(product, broker):
    late, newest = readings(50), (format_time(now_ms() // 1000 * 1000), -45.5)

    def live(service):
        direction = service.direction("L1", "a_to_b")
        return direction["time"], direction["rsl_dbm"]

    with product.serving() as service:
        publish(broker, [newest], retain=True)
        wait_for(lambda: live(service) == newest, "the live level")
        publish(broker, [newest, *late[::-1], *late])
        wait_for(lambda: metric(service, "readings_total") == 102, "the late readings")
        assert live(service) == newest
    with product.serving() as service:
        wait_for(lambda: metric(service, "readings_total"), "the retained message")
        assert stored(service) == [*late, newest]
        assert live(service) == newest
