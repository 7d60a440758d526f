"""The database cannot be written, and polling goes on."""

import sqlite3
import sys
from contextlib import closing

import pytest

from tests.support.faults import CountingRadio, levels, metric, opened, services
from tests.support.processes import wait_for
from tests.support.product import Product
from tests.support.scenes import add_link, alerts_of

SETTINGS = "[snmp]\ninterval_s = 1\ntimeout_s = 20\n[alerts]\nsilent_after_s = 8\n"


@pytest.fixture
def radio():
    with CountingRadio() as radio:
        yield radio


def polling(tmp_path, url, radio):
    with opened(url) as fleet:
        add_link(fleet, b_host=radio.host)
    product = Product(tmp_path, url)
    product.write("fadewatch.toml", SETTINGS)
    return product


def assert_unready(service):
    wait_for(lambda: service.http.get("/readyz").status_code == 503, "/readyz to say so")
    assert service.http.get("/healthz").status_code == 200
    assert "fadewatch_database_up 0\n" in service.http.get("/metrics").text


def assert_recovers(service, url, radio):
    with opened(url) as fleet:
        radio.wait_for_polls(1)
        served = list(radio.levels)
        wait_for(lambda: served[-1] in levels(fleet), "the backlog to be stored")
        wait_for(service.is_ready, "/readyz to recover")
        wait_for(lambda: not metric(service, "spooled_readings"), "the spool to empty")
        stored = levels(fleet)
        assert metric(service, "readings_total", result="dropped") == 0
        assert alerts_of(fleet) == []
    return served, stored


def test_polls_wait_on_disk_while_postgresql_is_away_and_outlive_a_kill(postgres, tmp_path, radio):
    url = postgres.new_database()
    product, name = polling(tmp_path, url, radio), url.rpartition("/")[2]

    def cut_off():
        postgres.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
        postgres.execute(
            f"SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '{name}'"
        )

    with services(product, []) as (service,):
        wait_for(lambda: metric(service, "readings_total", result="stored") >= 3, "some polls")
        cut_off()
        wait_for(lambda: metric(service, "spooled_readings") >= 10, "longer than silent_after_s")
        assert_unready(service)
        assert "wait in the spool" in service.http.get("/readyz").text
        assert metric(service, "database_errors_total") > 0
        postgres.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")
        served, stored = assert_recovers(service, url, radio)
        assert stored[: len(served)] == served

        cut_off()
        radio.wait_for_polls(1)
        served, waiting = list(radio.levels), metric(service, "spooled_readings")
        wait_for(lambda: metric(service, "spooled_readings") >= waiting + 4, "these to be spooled")
        service.process.kill()
    postgres.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")
    with services(product, ["--role", "collect"]), opened(url) as fleet:
        wait_for(lambda: levels(fleet)[: len(served)] == served, "the spool to be drained")
        wait_for(lambda: not list(tmp_path.glob("fadewatch-spool/*/*.gz")), "its files to go")


def test_polls_wait_on_disk_while_sqlite_is_locked(tmp_path, radio):
    url = f"sqlite:///{tmp_path}/fadewatch.db"
    with services(polling(tmp_path, url, radio), []) as (service,):
        radio.wait_for_polls(2)
        with closing(sqlite3.connect(tmp_path / "fadewatch.db", timeout=60)) as other_program:
            other_program.execute("BEGIN IMMEDIATE")
            wait_for(lambda: metric(service, "spooled_readings") >= 5, "the spool to fill")
            assert_unready(service)
            assert service.get("/api/v1/links")["items"][0]["id"] == "hop"
        served, stored = assert_recovers(service, url, radio)
        assert stored[: len(served)] == served


@pytest.mark.skipif(sys.platform != "linux", reason="sets another process's limit")
def test_polls_wait_in_memory_while_the_disk_is_full(tmp_path, radio):
    from resource import RLIMIT_FSIZE, prlimit

    url = f"sqlite:///{tmp_path}/fadewatch.db"
    with services(polling(tmp_path, url, radio), []) as (service,):
        radio.wait_for_polls(2)
        before = prlimit(service.process.pid, RLIMIT_FSIZE)
        prlimit(service.process.pid, RLIMIT_FSIZE, (0, before[1]))
        wait_for(lambda: "spool is full or cannot" in service.http.get("/readyz").text, "no spool")
        wait_for(lambda: metric(service, "queued_readings") >= 3, "the queue to fill")
        assert_unready(service)
        prlimit(service.process.pid, RLIMIT_FSIZE, before)
        served, stored = assert_recovers(service, url, radio)
        assert stored[: len(served)] == served
        service.log_path.write_text("")  # logging has reported its own failures to write
