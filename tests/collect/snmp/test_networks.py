"""A credential that is limited to networks goes nowhere else."""

import pytest

from monitor.collect.snmp import address
from monitor.collect.snmp.probe import probe_radio
from monitor.collect.snmp.targets import SnmpTarget, check_targets
from monitor.model.ends import End
from monitor.model.errors import InputError
from monitor.model.readings import State
from monitor.settings.snmp import Credential, SnmpSettings
from tests.support.snmp_collector import Poller, wtm
from tests.support.snmp_servers import FakeRadio

ELSEWHERE = ["192.0.2.0/24"]


@pytest.fixture
def radio():
    with FakeRadio(wtm()) as radio:
        yield radio


@pytest.mark.parametrize("host", ["127.0.0.1", "localhost", "[::ffff:127.0.0.1]"])
async def test_nothing_is_sent_outside_however_the_host_is_written(radio, host):
    host = radio.host.replace("127.0.0.1", host)
    reading = await Poller(host, networks=ELSEWHERE).one()
    assert reading.state is State.MISCONFIGURED
    assert "outside the credential's networks" in reading.detail
    with pytest.raises(InputError, match="outside the credential's networks"):
        await probe_radio(host, Credential(networks=ELSEWHERE), SnmpSettings())
    assert radio.requests == []


async def test_a_name_is_judged_by_where_it_points_now(radio, monkeypatch):
    ips = ["127.0.0.1"]
    monkeypatch.setattr(address, "_look_up", lambda _name: list(ips))
    monkeypatch.setattr(address, "NAME_LIFETIME_S", 0)
    poller = Poller(radio.host.replace("127.0.0.1", "localhost"), networks=["127.0.0.1/32"])
    assert (await poller.one()).rsl_dbm == -41.2
    ips[0] = "127.0.0.2"
    states = {(await poller.one()).state for _ in range(100)}
    assert states - {State.LEVEL} == {State.MISCONFIGURED}


def test_an_import_warns_of_an_address_outside():
    settings = SnmpSettings(credentials={"default": {"networks": ELSEWHERE}})
    targets = [SnmpTarget("in", End.A, "192.0.2.9"), SnmpTarget("out", End.A, "127.0.0.1")]
    [warning] = check_targets(targets, settings)
    assert warning.startswith("Link out, end a: The host's address is outside")
