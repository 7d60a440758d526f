"""Every recording of a real radio, through the collector, against the reference values."""

import asyncio
import csv

import pytest

from monitor.collect.snmp.probe import probe_radio
from monitor.collect.snmp.targets import SnmpTarget
from monitor.model.ends import End
from monitor.model.readings import Flag, State
from monitor.settings.snmp import Credential, SnmpSettings
from tests.support.needs import shared
from tests.support.snmp_collector import PATIENT_S, collecting
from tests.support.snmp_servers import snmpsim

FIELDS = {
    "rsl": "rsl_dbm",
    "rsl_chain0": "rsl_chain0_dbm",
    "rsl_chain1": "rsl_chain1_dbm",
    "rsl_diversity": "rsl_chain1_dbm",
    "tx_power": "tsl_dbm",
    "tx_eirp": "eirp_dbm",
    "snr": "snr_db",
    "mse": "snr_db",
    "tx_frequency": "tx_frequency_mhz",
    "frequency": "tx_frequency_mhz",
    "es": "es_s",
    "ses": "ses_s",
    "uas": "uas_s",
    "remote_rsl": "rsl_dbm",
    "remote_tx_power": "tsl_dbm",
    "remote_snr": "snr_db",
}
FIELDS |= dict.fromkeys(("rx_modulation", "modulation", "rx_mcs", "mcs"), "modulation")
FIELDS |= dict.fromkeys(("rx_capacity", "capacity"), "capacity_mbps")

# The carrier that a row of another table belongs to.
CARRIER_OF = {
    "siae-alfoplus80hdx": {"1.1": "1"},
    "ubnt-af5xhd": {"0": "0.0.94.0.83.17"},
    "ubnt-af60-lr": {"1": "0.0.94.0.83.17.1"},
    "ericsson-tn": {
        "1954824191": "2146697601",
        "1954820095": "2146697473",
        "2146722049": "2146697601",
    },
    "ericsson-6600": {"2146443393": "2146435217", "2146443649": "2146435473"},
}
# Far ends, other radios, chains, and tables that cannot be tied to a carrier.
NOT_CARRIERS = {
    "ericsson-tn": {"2113143041", "2129920257", "2096390401", "1417949183", "1686384639", "1", "3"},
    "ericsson-6600": {"2129658001", "2129658257", "2146467969"},
    "mni-proteus-mx": {"2", "3", "4"},
    "mimosa-b5c": {"2", "3", "4"},
}
# Numbers that an unlocked receiver or a muted transmitter goes on showing.
WITHHELD = {
    ("siae-alfoplus80hdx", "1"): {"rsl_dbm", "modulation", "capacity_mbps"},
    ("ceragon-ip20", "268451906"): {"capacity_mbps"},
    ("ceragon-ip20", "268451969"): {"tsl_dbm"},
    ("ceragon-ip20", "268451970"): {"tsl_dbm"},
}


@pytest.fixture(scope="module")
def host(tmp_path_factory):
    with snmpsim(shared("radios/recordings"), tmp_path_factory.mktemp("snmpsim")) as port:
        yield f"127.0.0.1:{port}"


@pytest.fixture(scope="module")
def rows():
    with shared("radios/recordings/expected.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["quantity"] in FIELDS]
    for row in rows:
        row["carrier"] = CARRIER_OF.get(row["recording"], {}).get(row["index"], row["index"])
    return [row for row in rows if row["index"] not in NOT_CARRIERS.get(row["recording"], ())]


def expected(row):
    field = FIELDS[row["quantity"]]
    if not row["value"] or field in WITHHELD.get((row["recording"], row["carrier"]), ()):
        return None
    if field == "modulation":
        return f"MCS{row['value']}" if row["unit"] == "mcs" else row["value"]
    scale = {"capacity_mbps": 0.001, "snr_db": -1 if row["quantity"] == "mse" else 1}
    return pytest.approx(float(row["value"]) * scale.get(field, 1))


async def collect(host, carriers, version="2c"):
    """The first readings of each (recording, carrier), by that and their end."""
    targets = [
        SnmpTarget(f"{name} {at}", End.A, host, None, name, at or None) for name, at in carriers
    ]
    credentials = {name: {"community": name, "version": version} for name, _ in carriers}
    async with collecting(targets, credentials=credentials, timeout_s=60) as rig:
        for target in targets:
            await rig.readings(target.link)
    return {(*one.link.split(" "), one.end): one for one in reversed(rig.sink.submitted)}


@pytest.mark.parametrize("version", ["2c", "1"])
async def test_the_collector_gives_the_reference_values(host, rows, version):
    readings = await collect(host, {(row["recording"], row["carrier"]) for row in rows}, version)
    wrong = []
    for row in rows:
        end = End.B if row["quantity"].startswith("remote_") else End.A
        got = getattr(readings[row["recording"], row["carrier"], end], FIELDS[row["quantity"]])
        if got != expected(row):
            wrong.append((row["recording"], row["index"], row["quantity"], row["value"], got))
    assert wrong == []
    recordings = {path.stem for path in shared("radios/recordings").glob("*.snmprec")}
    assert {row["recording"] for row in rows} == recordings


def test_each_is_detected_with_exactly_its_local_carriers(host, rows):
    for name, family in {row["recording"]: row["family"] for row in rows}.items():
        settings = SnmpSettings(timeout_s=PATIENT_S)
        found = asyncio.run(probe_radio(host, Credential(community=name), settings))
        carriers = {row["carrier"] for row in rows if row["recording"] == name}
        assert (found.profile, found.verified) == (family, True)
        assert {carrier.index for carrier in found.carriers} == carriers


async def test_what_is_not_a_level(host):
    ceragon = [("ceragon-ip20", index) for index in ("268451906", "268451969")]
    others = ["siae-alfoplus80hdx", "ericsson-tn", "ericsson-6600", "mimosa-b5c", "ubnt-airfiber"]
    others += ["radwin-5000-a", "dragonwave-compactplus", "racom-ray10"]
    found = await collect(host, ceragon + [(name, "") for name in others])
    at_a = {name: found[name, "", End.A] for name in others}

    assert found[*ceragon[0], End.A].state is State.NO_SIGNAL
    assert found[*ceragon[1], End.A].flags == Flag.TX_MUTED
    assert at_a["siae-alfoplus80hdx"].state is State.NO_SIGNAL
    assert at_a["ericsson-tn"].rsl_dbm == -27.5  # not the empty position before it
    assert ("ericsson-6600", "", End.B) not in found  # stale, on a failing hop
    assert (at_a["mimosa-b5c"].rsl_chain0_dbm, at_a["mimosa-b5c"].rsl_chain1_dbm) == (-58.9, -59)
    assert at_a["ubnt-airfiber"].eirp_dbm == 58
    assert [at_a[name].tsl_dbm for name in others[-4:]] == [None] * 4  # settings
