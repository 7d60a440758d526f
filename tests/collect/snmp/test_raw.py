import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from monitor.collect.snmp.carriers import Carrier, Instance
from monitor.collect.snmp.catalog import load_catalog
from monitor.collect.snmp.measure import Measurement
from monitor.collect.snmp.raw import as_code, as_text
from monitor.model.ends import End
from monitor.model.readings import Reading, State

FAMILIES = [family for variants in load_catalog().values() for family in variants]


@pytest.mark.parametrize(
    ("raw", "code"),
    [
        (b"-40.5", -40.5),
        (b" -40,5 dBm\0", -40.5),
        ("−40.5".encode(), -40.5),
        (b"+3", 3),
        (b"Tx=7777.777MHz", 7777.777),
        (b"6,744", "6,744"),
        (b"256QAM", "256QAM"),
        (b"<-90", "<-90"),
        (b"nan", "nan"),
    ],
)
def test_numbers_sent_as_text(raw, code):
    assert as_code(raw) == code


def test_text_cannot_drive_a_terminal_or_fake_a_log_line():
    assert as_text(b"a\x1b[2J\r\nb\0") == "a[2J b"


RAW = st.one_of(
    st.integers(-1300, 300),
    st.integers(-(2**31), 2**64),
    st.floats(),
    st.binary(max_size=12),
    st.text("0123456789-+., :QAMdBm", max_size=12).map(str.encode),
)


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(st.sampled_from(FAMILIES), st.data())
def test_whatever_a_radio_sends_becomes_a_sound_reading(family, data):
    instances = tuple(
        Instance(name, source, name, source.divide_by, None, None)
        for name, source in (family.values | family.status).items()
    )
    carrier = Carrier("1", None, instances)
    measurement = Measurement(family, carrier, {oid: data.draw(RAW) for oid in carrier.oids})
    local = measurement.local()
    for outcome in filter(None, (local, measurement.far(local))):
        reading = Reading(link="L", end=End.A, time_ms=0, state=outcome.state, **outcome.values)
        assert (reading.state is State.LEVEL) == (reading.rsl_dbm is not None)
        assert reading.rsl_dbm is None or -99 < reading.rsl_dbm <= -10
        assert all(isinstance(one, str) or math.isfinite(one) for one in outcome.values.values())
