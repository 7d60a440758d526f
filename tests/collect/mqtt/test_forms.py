import json
import re
import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from monitor.collect.fields import RejectedError, reading_from_fields
from monitor.collect.mqtt.forms import Forms
from monitor.model.readings import Reading
from monitor.settings.mqtt import MqttSettings
from tests.support.needs import ROOT

T0_S = 1_767_225_600
NOW_MS = (T0_S + 100) * 1000
RADIOS = {"192.0.2.10": {"link": "L1", "end": "a"}, "192.0.2.10/60": {"link": 7, "end": "b"}}
TELEGRAF = {"topic": "t/#", "format": "telegraf", "fields": {"rsl_dbm": "rsl"}}


def read(payload, subscription=None, topic="t/x"):
    """For each part of the message, a reading or the reason for its rejection."""
    subscriptions = {"it": subscription} if subscription else {}
    forms = Forms(MqttSettings(subscriptions=subscriptions, radios=RADIOS))
    if not isinstance(payload, bytes):
        payload = (payload if isinstance(payload, str) else json.dumps(payload)).encode()
    return [outcome(part) for part in forms.parts(topic, payload)]


def outcome(part):
    if isinstance(part, RejectedError):
        return part.reason
    try:
        return reading_from_fields(part.link, part.end, part.fields, NOW_MS)
    except RejectedError as error:
        return error.reason


def brief(outcomes):
    return [
        (one.link, one.end, one.time_ms // 1000 - T0_S, one.rsl_dbm)
        if isinstance(one, Reading)
        else one
        for one in outcomes
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_the_own_form_in_any_unicode_encoding(encoding):
    payload = '{"rsl_dbm": -40}\r\n'.encode(encoding)
    assert brief(read(payload, topic="fadewatch/N/S/A")) == [("N/S", "a", 100, -40)]


@pytest.mark.parametrize("payload", ["-41.5", "-41.5 dBm\n", '"-41.5"', "-41.5\0"])
def test_a_bare_value(payload):
    assert brief(read(payload, topic="fadewatch/N/S/b/rsl_dbm")) == [("N/S", "b", 100, -41.5)]


def test_clearing_a_retained_message_is_no_fault():
    assert read(b"", topic="fadewatch/L1/a") == []


def test_bare_values_on_other_topics():
    rules = {
        "topic": "t/{radio}/{field}",
        "format": "value",
        "fields": {"rsl_dbm": "rx"},
        "scale": {"rsl_dbm": 0.1},
    }
    assert brief(read("-367", rules, "t/192.0.2.10/rx")) == [("L1", "a", 100, -36.7)]
    assert read("55", rules, "t/192.0.2.10/temperature") == ["no_values"]
    fixed = {"topic": "t/x", "format": "value", "link": "L2", "end": "b", "field": "rsl_dbm"}
    assert brief(read("-50", fixed)) == [("L2", "b", 100, -50)]


def test_telegraf_json_single_and_batched():
    def metric(tags, **fields):
        return {"name": "radio", "tags": tags, "fields": fields, "timestamp": T0_S}

    single = metric({"source": "192.0.2.10"}, rsl=-43.6)
    assert brief(read(single, TELEGRAF)) == [("L1", "a", 0, -43.6)]
    batch = [
        metric({"agent_host": "192.0.2.10"}, rsl=-44),
        metric({"host": "nms"}, usage_idle=97),
        metric({"source": "192.0.2.99"}, rsl=-45),
        {"name": "radio"},
        metric({"source": "192.0.2.10", "link": "L2", "end": "b"}, rsl=-46),
    ]
    assert brief(read({"metrics": batch}, TELEGRAF)) == [
        ("L1", "a", 0, -44),
        "no_values",
        "unknown_radio",
        "malformed",
        ("L2", "b", 0, -46),
    ]


def test_line_protocol():
    lines = [
        "# a comment",
        rf'my\ radio,link=N\ S\,1\=x,end=a rsl=-43.6,note="a \"b\", rsl=1\\" {T0_S}000000000',
        "",
        "not a metric",
        f'radio,source=192.0.2.10 rsl=-44i,note="two\nlines",tsl_dbm=18u,modulation="QAM64" {T0_S}',
        "radio,link=L1,end=b no_signal=T",
    ]
    outcomes = read("\r\n".join(lines), TELEGRAF)
    assert brief(outcomes) == [
        ("N S,1=x", "a", 0, -43.6),
        "malformed",
        ("L1", "a", 0, -44),
        ("L1", "b", 100, None),
    ]
    assert (outcomes[2].tsl_dbm, outcomes[2].modulation) == (18, "64QAM")
    assert outcomes[3].state.name == "NO_SIGNAL"


def test_a_carrier_by_its_index_with_raw_snmp_values():
    rules = {
        **TELEGRAF,
        "radio": "{source}/{index}",
        "scale": {"rsl_dbm": 0.1},
        "placeholders": [-128],
        "modulations": {"14": "4096QAM"},
    }
    head = "radio,source=192.0.2.10,index=60"
    good, placeholder = read(
        f"{head} rsl=-370i,modulation=14i\n{head} rsl=-128i,modulation=3i", rules
    )
    assert (good.link, good.end, good.rsl_dbm, good.modulation) == ("7", "b", -37, "4096QAM")
    assert (placeholder.rsl_dbm, placeholder.modulation) == (None, None)


@pytest.mark.parametrize(
    ("values", "state", "detail"),
    [
        ("rsl=-32768i,tsl_dbm=-32768i", "PLACEHOLDER", "rsl_dbm is -32768, which stands for no"),
        ("rsl=-800i", "PLACEHOLDER", "rsl_dbm is -800,"),
        ("rsl=-800i,no_signal=T", "NO_SIGNAL", ""),
        ("rsl=-800i,rsl_min_dbm=-50", "INTERVAL", ""),
        ("tsl_dbm=-800i", "EMPTY", ""),
    ],
)
def test_a_placeholder_of_the_settings_is_told_from_no_value(values, state, detail):
    rules = {**TELEGRAF, "scale": {"rsl_dbm": 0.1}, "placeholders": [-32768, -800]}
    (reading,) = read(f"radio,link=L1,end=a {values}", rules)
    assert (reading.state.name, reading.rsl_dbm, reading.tsl_dbm) == (state, None, None)
    assert (reading.detail or "").startswith(detail)


def test_other_json_by_paths():
    rules = {
        "topic": "t/{site}",
        "format": "json",
        "items": "data.carriers",
        "link": "{site}-{id}",
        "end": "{side}",
        "fields": {"time": "meta.ts", "rsl_dbm": "rx.0.level"},
    }
    carriers = [{"id": 1, "rx": [{"level": "-40"}]}, {"id": 2, "rx": []}, 5]
    message = {"side": "B", "meta": {"ts": T0_S}, "data": {"carriers": carriers}}
    assert brief(read(message, rules)) == [("x-1", "b", 0, -40), "no_values", "malformed"]
    assert read({**message, "meta": {}}, rules)[0] == "bad_time"
    assert read({}, rules) == ["malformed"]


def test_a_mapped_field_is_not_also_read_under_its_own_name():
    (reading,) = read("r,link=L1,end=a tsl_dbm=45", {**TELEGRAF, "fields": {"eirp_dbm": "tsl_dbm"}})
    assert (reading.eirp_dbm, reading.tsl_dbm) == (45, None)


def test_two_subscriptions_may_read_one_message():
    subscriptions = {
        end: {"topic": "t/{link}", "format": "json", "end": end, "fields": {"rsl_dbm": key}}
        for end, key in (("a", "near"), ("b", "far"))
    }
    forms = Forms(MqttSettings(subscriptions=subscriptions, topic_prefix="own/"))
    assert forms.filters == ["own/#", "t/+"]
    parts = forms.parts("t/L1", b'{"near": -40, "far": -42}')
    assert brief(map(outcome, parts)) == [("L1", "a", 100, -40), ("L1", "b", 100, -42)]


@pytest.mark.parametrize(
    "payload",
    [
        b"[" * 100_000,
        b'{"rsl_dbm": ' + b"9" * 5000 + b"}",
        b'{"rsl_dbm": -40',
        b"\x00\x00\x00",
        b"\xfe\xff\xd8\x00",
        b'r a="' + b"\\" * 200_001,
        b"r" + b",a=b" * 100_000,
        b"r " + b"a=1," * 100_000,
    ],
    ids=lambda payload: repr(payload[:12]),
)
def test_hostile_payloads_give_no_reading(payload):
    assert set(read(payload, TELEGRAF) + read(payload, topic="fadewatch/L1/a")) == {"malformed"}


keys = st.sampled_from(
    ["time", "rsl_dbm", "modulation", "no_signal", "link", "end", "tags", "fields"]
)
documents = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text() | st.just("a"),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(keys, inner),
    max_leaves=10,
)


@given(documents.map(json.dumps) | st.binary() | st.text(alphabet='rsl=,"\\ \n-1i#'))
def test_any_payload_gives_a_sound_reading_or_a_reason(payload):
    for form in ("json", "telegraf", "value"):
        rules = {"topic": "t/{link}/{end}/{field}", "format": form}
        for one in read(payload, rules, "t/L1/a/rsl_dbm") + read(payload, topic="fadewatch/L1/a"):
            assert isinstance(one, str) or one.rsl_dbm is None or -99 < one.rsl_dbm < 0


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"host": "mqtt://broker:1883"}, "only the name"),
        ({"password": "hunter2"}, "needs a username"),
        ({"tls": False, "ca_file": "ca.pem"}, "tls is false"),
        ({"subscriptions": {"x": {"topic": "a/r{link}", "format": "json"}}}, "whole level"),
        ({"subscriptions": {"x": {"topic": "a/+", "format": "value"}}}, "what the values are"),
        ({"subscriptions": {"x": {**TELEGRAF, "fields": {"rsl": "rsl_dbm"}}}}, "'rsl_dbm'"),
    ],
)
def test_settings_that_cannot_work_are_refused(settings, words):
    with pytest.raises(ValidationError, match=words) as refusal:
        MqttSettings(**settings)
    assert "hunter2" not in str(refusal.value)


def test_tls_has_its_own_default_port():
    assert MqttSettings(tls="true").broker_port == 8883
    assert MqttSettings(tls="true", port="1883").broker_port == 1883


def test_the_examples_in_the_manual():
    manual = (ROOT / "docs/mqtt.md").read_text(encoding="utf-8")
    settings = tomllib.loads("".join(re.findall(r"```toml\n(.*?)```", manual, re.DOTALL)))
    forms = Forms(MqttSettings(**settings["mqtt"]))
    examples = [(topic, body) for body, topic in re.findall(r"For `(.*)` on `(.*?)`", manual)]
    examples.append(("telegraf/nms/radio", "radio,source=192.0.2.11 rsl=-415i"))
    parts = [part for topic, body in examples for part in forms.parts(topic, body.encode())]
    assert [(part.link, part.end, part.fields["rsl_dbm"]) for part in parts] == [
        ("L2", "a", -41.5),
        ("L1", "a", -41.5),
        ("L1", "b", -41.5),
    ]
