"""Time that passes unwatched is no fault of the radios."""

import pytest

from monitor.model.times import DAY_MS, now_ms, parse_time
from monitor.operations.status import list_links
from monitor.store import judging, leases
from tests.support.faults import CountingRadio, FaultyProduct, levels, metric, opened, services
from tests.support.processes import wait_for
from tests.support.scenes import add_link, alerts_of

DAY_S = 86_400


@pytest.fixture
def radio():
    with CountingRadio() as radio:
        yield radio


@pytest.fixture
def scene(tmp_path, radio):
    def make(url):
        product = FaultyProduct(tmp_path, url)
        product.write("fadewatch.toml", "[snmp]\ninterval_s = 1\ntimeout_s = 20\n")
        with opened(url) as fleet:
            add_link(fleet, b_host=radio.host)
        return product

    return make


def judged_ms(fleet):
    with fleet.database.read() as tx:
        seen = judging.read_observations(tx, [1]).get(1)
    return (seen and seen["a_to_b"].time_ms) or 0


def wait_until_judged(fleet, radio, after_ms):
    wait_for(lambda: judged_ms(fleet) > after_ms, "a poll to be judged")
    radio.wait_for_polls(2)


def set_lease(fleet, left_ms):
    """Of the first process that ran."""
    with fleet.database.write() as tx:
        first = min(leases.read(tx), key=lambda lease: lease.holder.started_ms)
        leases.renew(tx, first.holder, left_ms)


def test_steps_of_the_clock_raise_no_alert_and_lose_no_poll(scene, tmp_path, radio):
    url = f"sqlite:///{tmp_path}/fadewatch.db"
    product = scene(url)
    with opened(url) as fleet, services(product, []) as (service,):
        wait_until_judged(fleet, radio, 0)
        product.set_clock(3600)
        wait_until_judged(fleet, radio, now_ms() + 3000_000)
        product.set_clock(-3600)
        radio.wait_for_polls(3)
        served = set(radio.levels)
        wait_for(lambda: served <= set(levels(fleet)), "every poll")
        assert len(levels(fleet)) == len(set(levels(fleet)))
        assert alerts_of(fleet) == []
        assert "stepped forward by 60 min" in service.log
        assert "dated in the future" in service.get("/readyz")["problems"][0]


@pytest.mark.parametrize("lease_outlives_it", [False, True])
def test_a_day_off_raises_no_alert_even_if_the_comparison_starts_last(
    scene, postgres, radio, lease_outlives_it
):
    url = postgres.new_database()
    product = scene(url)
    with opened(url) as fleet:
        product.set_clock(-DAY_S)
        with services(product, []):
            wait_until_judged(fleet, radio, 0)
        if lease_outlives_it:
            set_lease(fleet, left_ms=DAY_MS)
        assert (
            parse_time(list_links(fleet).items[0].directions["a_to_b"].time) < now_ms() - DAY_MS / 2
        )
        product.set_clock(0)
        with services(product, ["--role", "collect"]):
            set_lease(fleet, left_ms=0)
            radio.wait_for_polls(4)
            with services(product, ["--role", "compare"]):
                wait_until_judged(fleet, radio, now_ms() - DAY_MS / 2)
        assert alerts_of(fleet) == []


def test_a_person_can_end_the_wait_after_a_clock_was_a_year_ahead(scene, tmp_path, radio):
    url = f"sqlite:///{tmp_path}/fadewatch.db"
    product = scene(url)
    with opened(url) as fleet:
        product.set_clock(365 * DAY_S)
        with services(product, []):
            wait_until_judged(fleet, radio, 0)
        product.set_clock(0)
        radio.offset_tenths = -400
        with services(product, ["FADEWATCH_ALERTS__DOWN_HOLD_S=0"]) as (service,):
            assert "samples discard-future" in service.get("/readyz")["problems"][0]
            assert metric(service, "misdated_links") == 1
            assert "\nfadewatch_rsl_dbm{" not in service.http.get("/metrics").text
            assert "delete them with --yes" in product.run("samples", "discard-future").stdout
            assert service.alerts() == []

            assert product.json("samples", "discard-future", "--yes")["rows"] > 0
            assert [each["kind"] for each in wait_for(service.alerts, "it")] == ["link_down"]
            assert service.get("/readyz")["problems"] == []
            assert max(levels(fleet)) <= -80
    assert [each["action"] for each in product.json("changes")] == [
        "fadewatch samples discard-future --yes --json"
    ]
