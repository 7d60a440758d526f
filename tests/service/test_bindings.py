"""A link's carrier outlives the service, and lasts until the link file chooses again."""

import asyncio
import socket
from contextlib import asynccontextmanager, closing

import pytest

from monitor.model.bindings import Bound
from monitor.model.ends import End
from monitor.model.errors import UnavailableError
from monitor.model.readings import State
from monitor.operations import bindings
from monitor.operations.backup import back_up, restore
from monitor.operations.fleet import Fleet
from monitor.operations.links import retire_link, snmp_targets
from monitor.service import run
from monitor.service.writer import Unhurried
from monitor.settings.load import Settings
from monitor.store import bindings as table
from monitor.store.database import open_database
from monitor.store.leases import Role
from tests.support.mqtt_collector import until
from tests.support.scenes import add_link
from tests.support.snmp_collector import PATIENT_S, wtm
from tests.support.snmp_servers import FakeRadio

ONE, TWO = ("Carrier1/1", -367), ("Carrier1/2", -550)
KEY = ("hop", End.A)


@pytest.fixture
def radio():
    with FakeRadio(wtm({59: ONE, 60: TWO})) as radio:
        yield radio


@pytest.fixture
def collector(fleet, monkeypatch):
    """Starts a service, and gives its readings once it has the first."""
    settings = Settings(snmp={"interval_s": 1, "timeout_s": PATIENT_S})
    monkeypatch.setattr(run.gc, "freeze", lambda: None)

    @asynccontextmanager
    async def start():
        readings = []

        class Overheard(Unhurried):
            def submit(self, batch):
                readings.extend(batch)
                return super().submit(batch)

        monkeypatch.setattr(run, "Unhurried", Overheard)
        duties = run.Duties(frozenset([Role.COLLECT]))
        with socket.create_server(("127.0.0.1", 0)) as listener:
            async with run.running_service(Fleet(fleet.database, settings), listener, None, duties):
                yield await until(lambda: readings)

    return start


def targets(inventory):
    designs = (link.revisions[-1].design for link in inventory.by_id.values())
    return [target for design in designs for target in snmp_targets(design)]


def recalled(fleet, inventory=None):
    inventory = inventory or fleet.inventory()
    return bindings.recall(fleet, inventory, targets(inventory))


def bind(fleet, name="Carrier1/1"):
    (target,) = targets(fleet.inventory())
    bound = {KEY: Bound(target.address, "1.3.6", "aviat-wtm", "Aviat WTM", "59", name, False)}
    bindings.remember(fleet, bound)
    return bound


def indexes(fleet):
    with fleet.database.read() as tx:
        return [bound.row for bound in table.read(tx).values()]


async def test_another_service_does_not_move_the_link_until_it_is_told(fleet, radio, collector):
    add_link(fleet, a_host=radio.host)
    async with collector() as readings:
        assert readings[0].rsl_dbm == -36.7
    radio.objects = wtm({60: TWO})
    async with collector() as readings:
        assert readings[0].state is State.MISSING_OBJECT
        await asyncio.to_thread(add_link, fleet, a_host=radio.host, a_carrier="no such")
        await until(lambda: indexes(fleet) == [])
        await asyncio.to_thread(add_link, fleet, a_host=radio.host)
        await until(lambda: readings[-1].rsl_dbm == -55)
    assert indexes(fleet) == ["60"]


async def test_polls_go_on_while_bindings_cannot_be_written(fleet, radio, collector, monkeypatch):
    def refuse(_tx, by_key):
        refused.extend(bound.address.host for bound in by_key.values())
        raise UnavailableError("The disk is full.")

    add_link(fleet, a_host="old.test")
    bind(fleet)
    add_link(fleet, a_host=radio.host)
    refused, save = [], table.save
    monkeypatch.setattr(table, "remove", refuse)
    monkeypatch.setattr(table, "save", refuse)
    async with collector() as readings:
        await until(lambda: set(refused) == {"old.test", radio.host})
        radio.objects = wtm({61: ("Carrier1/1", -400)})
        await until(lambda: readings[-1].rsl_dbm == -40)
        monkeypatch.setattr(table, "save", save)
        await until(lambda: indexes(fleet) == ["61"])


@pytest.mark.parametrize(
    ("change", "is_kept"),
    [
        ({"a_credential": "other", "b_host": "far.test", "a_host": "Mast.test"}, True),
        ({"a_host": "other.test"}, False),
        ({"a_host": None}, False),
        ({"a_profile": "aviat-wtm"}, False),
        ({"a_carrier": "60"}, False),
        ("retired", False),
    ],
)
def test_only_a_new_host_profile_or_carrier_ends_a_binding(fleet, change, is_kept):
    add_link(fleet, a_host="mast.test")
    bound = bind(fleet)
    if change == "retired":
        retire_link(fleet, "hop")
    else:
        add_link(fleet, **{"a_host": "mast.test"} | change)
    valid, outdated = recalled(fleet)
    assert valid == (bound if is_kept else {})
    bindings.forget(fleet, outdated)
    assert indexes(fleet) == ["59"] * is_kept


def test_a_collector_that_lags_forgets_nothing_that_another_has_bound(fleet):
    add_link(fleet, a_host="old.test")
    bind(fleet)
    old = fleet.inventory()
    add_link(fleet, a_host="new.test")
    outdated = recalled(fleet).outdated
    bound = bind(fleet)
    bindings.forget(fleet, outdated)
    assert recalled(fleet, old) == ({}, {})
    assert recalled(fleet).valid == bound


def test_a_backup_holds_the_bindings_whatever_their_names(fleet, database_url, tmp_path):
    add_link(fleet, a_host="mast.test")
    bound = bind(fleet, name="Žďár\0 100% '?'")
    back_up(Settings(database_url=database_url), tmp_path / "backup.db")
    url = f"sqlite:///{tmp_path / 'new.db'}"
    restore(Settings(database_url=url), tmp_path / "backup.db")
    with closing(open_database(url)) as database:
        assert recalled(Fleet(database, Settings())).valid == bound
