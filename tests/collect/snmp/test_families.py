"""Made-up radios for the models, layouts and objects that no recording shows."""

import pytest
from pysnmp.proto.api import v2c

from monitor.collect.snmp.probe import probe_radio
from monitor.model.readings import Flag, State
from monitor.settings.snmp import Credential, SnmpSettings
from tests.support.snmp_collector import DESCR, IF_NAME, OBJECT_ID, PATIENT_S, E, Poller, under
from tests.support.snmp_servers import FakeRadio

ERICSSON_NAMES = {
    "11": "F2/1.1/1",
    "12": "F4/1.1/1",
    "21": "1/2.1/1",
    "22": "1/4.1/1",
    "32": "1/4/1",
}

# fmt: off
# The family, its sysObjectID, a branch, the objects under it, and what must be read.
CASES = {
    "NEC, text": ("nec-ipasolink", "119.2.3.69.502", "119.2.3.69.501", {
        "8.1.1.5.16842752": 1, "8.1.1.6.16842752": "-43.2", "8.1.1.3.16842752": 0,
        "8.1.1.4.16842752": "0.0", "3.2.1.1.14.16842752": 9, "4.2.1.3.16842752": "18765.000",
        "9.1.1.1.5.16842752.3": 4, "10.1.1.3.16842752": 1, "10.1.1.5.16842752": "-51.0",
    }, {
        "rsl_dbm": -43.2, "tsl_dbm": None, "modulation": "2048QAM", "tx_frequency_mhz": 18765,
        "ses_s": 4, "rsl_min_dbm": -51, "flags": Flag.COUNTERS_PER_INTERVAL,
    }),
    "Integra": ("saf-integra", "7571.100.1.1.7.1", "7571.100.1.1.7.1", {
        "2.1.0": 9, "2.3.0": -48, "2.5.0": 1, "3.2.0": -351, "3.8.0": "4QAM",
    }, {
        "rsl_dbm": -48, "tsl_dbm": None, "flags": Flag.TX_MUTED, "snr_db": 35.1,
        "modulation": "QPSK",
    }),
    "Integra-W": ("saf-integra", "7571.100.1.1.7.2", "7571.100.1.1.7.2", {
        "2.3.0": -49,
    }, {"rsl_dbm": -49}),
    "PTP 650, link loss at 12.1": ("cambium-ptp670", "17713.7", "17713.7.12", {
        "1.0": 1302, "12.0": -611, "14.0": 23,
    }, {"rsl_dbm": -61.1, "modulation": None}),
    "PTP 670, acquiring": ("cambium-ptp670", "17713.11", "17713.11.12", {
        "12.0": -950, "4.0": 230, "14.0": 0,
    }, {"state": State.NO_SIGNAL, "tsl_dbm": 23}),
    "PTP 800, 0 is QPSK and up": ("cambium-ptp800", "17713.8", "17713.8", {
        "12.1.0": -455, "12.2.0": -330, "12.8.0": 0, "20.5.0": 0,
    }, {"rsl_dbm": -45.5, "snr_db": 33, "modulation": "QPSK"}),
    "PTP 800, down": ("cambium-ptp800", "17713.8", "17713.8", {
        "12.1.0": -900, "20.5.0": 3,
    }, {"state": State.NO_SIGNAL}),
    "PTP 600": ("cambium-ptp800", "17713.6", "17713.6.12", {
        "1.0": -700, "8.0": 4,
    }, {"rsl_dbm": -70, "modulation": "QPSK-0.87-single"}),
    "PTP 500": ("cambium-ptp800", "17713.5", "17713.5.12", {
        "1.0": -701, "8.0": 4,
    }, {"rsl_dbm": -70.1, "modulation": None}),
    "Alcoma": ("alcoma", "12140.2", "12140.2", {
        "3.4.0": -50, "3.3.0": -128, "4.2.0": "31,5 dB",
    }, {"rsl_dbm": -50, "tsl_dbm": None, "snr_db": 31.5}),
    "Exalt, power is a setting": ("exalt", "25651.1.2", "25651.1.2", {
        "4.3.1.3.0": -58, "3.1.57.1.0": 200, "3.1.57.4.0": "11245.000",
    }, {"rsl_dbm": -58, "tsl_dbm": None, "tx_frequency_mhz": 11245}),
    "ALFOplus80HD": ("siae", "3373.1103", "3373.1103.39.2.1", {
        "12.1": -44, "13.1": 12,
    }, {"rsl_dbm": -44, "tsl_dbm": 12}),
    "SIAE, registers": ("siae", "3373.1103", "3373.1103", {
        "80.12.1.3.1": -44, "12.2.1.12.1.3": -49, "12.2.1.12.1.1": -70, "12.2.1.11.1.3": -43,
        "11.2.1.4.1.3": 4, "11.2.1.7.1.3": 900,
    }, {"rsl_min_dbm": -49, "rsl_max_dbm": -43, "es_s": None}),
    "SIAE, rows that do not line up": ("siae", "3373.1103", "3373.1103.80", {
        "12.1.3.1": -44, "12.1.3.2": -45, "17.1.6.1.2": 8,
    }, {"rsl_dbm": -44, "modulation": None}),
    "Ceragon": ("ceragon", "2281.1.10.1", "2281.10", {
        "5.1.1.2.5": v2c.Gauge32(2**32 - 38), "5.1.1.10.5": -99, "7.4.1.1.10.5": 2048,
        "6.3.2.1.1.4.1.5.0": -47, "6.3.2.1.1.4.2.5.1": -80, "6.3.3.1.1.5.1.5.0": 12,
    }, {
        "rsl_dbm": -38, "rsl_chain1_dbm": None, "modulation": "2048QAM", "rsl_min_dbm": -47,
        "uas_s": 12,
    }),
    "airFiber, one chain degraded": ("ubnt-airfiber", "10002.1", "41112.1", {
        "3.2.1.40.1": "v3.2", "3.2.1.11.1": -71, "3.2.1.14.1": -58, "3.1.1.5.1": 24100,
        "4.5.1.5.1": -20,
    }, {"rsl_dbm": -58, "rsl_chain0_dbm": -71, "rsl_chain1_dbm": -58, "tx_frequency_mhz": 24100}),
    "airFiber, one chain invalid": ("ubnt-airfiber", "10002.1", "41112.1.3.2.1", {
        "40.1": "v3.2", "11.1": -30, "12.1": 2, "14.1": -58, "15.1": 1,
    }, {"rsl_dbm": -58, "rsl_chain0_dbm": None}),
    "Mimosa, unused chain": ("mimosa", "43356.1.1.1", "43356.2.1.2.6.1.1", {
        "3.1": -600, "3.2": -100,
    }, {"rsl_dbm": -60, "rsl_chain1_dbm": None}),
    "MikroTik, level in the station table": ("mikrotik-60g", "14988.1", "14988.1.1.1", {
        "8.1.4.1": 1, "8.1.7.1": 0, "8.1.12.1": 0, "9.1.4.6": 7, "9.1.9.6": -62,
    }, {"rsl_dbm": -62, "modulation": "MCS7"}),
    "MikroTik, access point": ("mikrotik-station", "14988.1", "14988.1.1.1.2.1.3", {
        "0.0.94.0.83.1.2": -63,
    }, {"rsl_dbm": -63}),
    "Eclipse, other parameter numbers": ("aviat-eclipse", "2509.1", "2509.12.8.22.2.1.1", {
        "2.5.1": "RSL at ACU/OBU Antenna Port", "4.5.1": 100, "5.5.1": 0,
        "2.5.9": "RSL", "4.5.9": 10, "5.5.9": -471, "2.5.2": "Rx Modulation", "5.5.2": 256,
    }, {"rsl_dbm": -47.1, "modulation": "256QAM"}),
    "Proteus, not the first row": ("mni-proteus", "3323.11.1.2", "3323.13.1", {
        "1.1.11.0": 2, "4.1.1.3.1": -40, "4.1.1.3.2": -50, "4.1.1.2.2": -102,
    }, {"rsl_dbm": -50, "flags": Flag.TX_MUTED}),
    "RAy2": ("racom-ray", "33555.1.1", "33555.1", {
        "3.2.1.0": -555, "2.1.12.0": 10, "2.1.17.0": -3, "2.1.7.0": 6,
    }, {"rsl_dbm": -55.5, "tsl_dbm": -3, "modulation": "256QAM"}),
}
# fmt: on


@pytest.mark.parametrize(
    ("family", "object_id", "root", "objects", "fields"), CASES.values(), ids=CASES
)
async def test_it_is_detected_and_read(family, object_id, root, objects, fields):
    with FakeRadio({OBJECT_ID: f"{E}.{object_id}"} | under(root, objects)) as radio:
        found = await probe_radio(radio.host, Credential(), SnmpSettings(timeout_s=PATIENT_S))
        readings = [await Poller(radio.host, profile=named).one() for named in (None, family)]
    assert found.profile == family
    for reading in readings:
        assert {name: getattr(reading, name) for name in fields} == fields


async def test_ericsson_tables_are_joined_by_slot():
    objects = {OBJECT_ID: f"{E}.193.81.1.1.3", DESCR: "MINI-LINK 6600"}
    objects |= {f"{IF_NAME}.{index}": name for index, name in ERICSSON_NAMES.items()}
    objects |= under("193.81.3.4.3.1.8.1.7", {11: -310, 12: -320, 21: -410, 22: -420, 23: -250})
    objects |= under("193.81.3.4.5.1.3.1.1", {1: "FCT 1/4/1", 2: "CT 1/4/1", 3: "CT 1/2/1"})
    objects |= under("193.81.3.4.5.1.3.1.23", {1: 2, 2: 16, 3: 5})
    objects |= under("193.81.3.4.5.2.1.1.2", {32: 58})
    with FakeRadio(objects) as radio:
        near, far, nameless = await Poller(radio.host, "1/4.1/1", "23", may_relay=True).all()
    assert (near.rsl_dbm, near.modulation, near.es_s) == (-42, "256QAM-strong", 58)
    assert far.rsl_dbm == -32
    assert nameless.state is State.MISCONFIGURED


@pytest.mark.parametrize(
    ("reachable", "far_levels"), [({"2.5": 1}, [-40]), ({"2.5": 0}, []), ({}, [])]
)
async def test_ceragon_far_level_needs_a_reachable_far_end(reachable, far_levels):
    objects = under("2281.10", {"5.1.1.2.5": -38}) | under(
        "2281.10.7.3.1.1", {"4.5": -40} | reachable
    )
    with FakeRadio({OBJECT_ID: f"{E}.2281.1.20"} | objects) as radio:
        _, *far = await Poller(radio.host, may_relay=True).all()
    assert [reading.rsl_dbm for reading in far] == far_levels
