"""SNMPv3 against net-snmp's snmpd, which plays an Exalt radio."""

import pytest
from pyasn1.codec.ber import decoder, encoder
from pysnmp.proto.mpmod.rfc3412 import SNMPv3Message
from pysnmp.proto.secmod.rfc3414.service import UsmSecurityParameters

from monitor.model.readings import State
from tests.support.snmp_collector import E, Poller
from tests.support.snmp_servers import Relay, snmpd

# Fadewatch's names, and snmpd's.
AUTH = {"md5": "MD5", "sha1": "SHA"} | {f"sha{n}": f"SHA-{n}" for n in (224, 256, 384, 512)}
PRIV = {"des": "DES", "aes128": "AES", "aes192": "AES-192", "aes256": "AES-256"}
PRIV |= {"aes192c": "AES-192-C", "aes256c": "AES-256-C"}
PAIRS = [(auth, priv) for auth in AUTH for priv in PRIV]
NOC = {"user": "noc", "auth_password": "auth-secret", "priv_password": "priv-secret"}
RSL_47_ON_THE_WIRE, RSL_20_ON_THE_WIRE = b"\x02\x01\xd1", b"\x02\x01\xec"


def radio(rsl_dbm=-47, auth="auth-secret", priv="priv-secret"):
    return [
        f"sysObjectID .{E}.25651.1.2",
        f"override .{E}.25651.1.2.4.3.1.3.0 integer {rsl_dbm}",
        f"createUser noc SHA {auth} AES {priv}",
        "rouser noc priv",
    ]


@pytest.fixture(scope="module")
def port(tmp_path_factory):
    config = [*radio(), "createUser signer SHA auth-secret", "rouser signer auth"]
    config += ["createUser open", "rouser open noauth"]
    for auth, priv in PAIRS:
        config += [f"createUser {auth}{priv} {AUTH[auth]} auth-secret {PRIV[priv]} priv-secret"]
        config += [f"rouser {auth}{priv} priv"]
    with snmpd(config, tmp_path_factory.mktemp("snmpd")) as port:
        yield port


def poller(port, **keys):
    return Poller(f"127.0.0.1:{port}", **keys)


@pytest.mark.parametrize(("auth", "priv"), PAIRS)
async def test_every_digest_with_every_cipher(port, auth, priv):
    keys = NOC | {"user": auth + priv, "auth_protocol": auth, "priv_protocol": priv}
    assert (await poller(port, **keys).one()).rsl_dbm == -47


@pytest.mark.parametrize(
    "keys", [{"user": "open"}, {"user": "signer", "auth_password": "auth-secret"}]
)
async def test_the_lower_security_levels(port, keys):
    assert (await poller(port, **keys).one()).rsl_dbm == -47


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"user": "nobody"}, "Unknown user"),
        ({"auth_password": "wrong-secret"}, "Wrong key"),
        ({"auth_protocol": "sha256"}, "Wrong key"),
        ({"priv_password": "wrong-secret", "timeout_s": 1}, "priv_password"),
        ({"priv_password": None}, "denies it access"),
        ({"user": "signer"}, "security level"),
    ],
)
async def test_each_refusal_has_its_own_message(port, change, words, caplog):
    reading = await poller(port, **NOC | change).one()
    assert reading.state is State.AUTHENTICATION
    assert words in reading.detail
    assert "secret" not in reading.detail + caplog.text


async def test_silence_is_a_timeout(port):
    with Relay(port) as relay:
        relay.tamper = lambda reply: []
        reading = await poller(relay.port, **NOC, timeout_s=0.05).one()
    assert reading.state is State.TIMEOUT


@pytest.mark.parametrize("engine_ids", [("one", "two"), ("cloned", "cloned")])
async def test_one_user_name_with_different_keys_on_two_hosts(tmp_path, engine_ids):
    other = {"auth_password": "other-auth", "priv_password": "other-priv"}
    with (
        snmpd([f"engineID {engine_ids[0]}", *radio(-41)], tmp_path / "1") as first,
        snmpd(
            [f"engineID {engine_ids[1]}", *radio(-52, *other.values())], tmp_path / "2"
        ) as second,
    ):
        pollers = [poller(first, **NOC), poller(second, **NOC | other)]
        assert [(await one.one()).rsl_dbm for one in pollers * 2] == [-41, -52, -41, -52]


@pytest.mark.parametrize("later_engine_id", ["first", "replaced"])
async def test_no_poll_is_lost_to_a_reboot_or_a_new_engine_id(tmp_path, later_engine_id):
    with Relay(0) as relay:
        seen = set()

        def note_engine(reply):
            security = unpack(reply)[1]
            seen.add((bytes(security[0]), int(security[1])))
            return [reply]

        relay.tamper = note_engine
        polling = poller(relay.port, **NOC)
        for engine_id, rsl_dbm in (("first", -41), (later_engine_id, -52)):
            config = [f"engineID {engine_id}", *radio(rsl_dbm)]
            with snmpd(config, tmp_path / engine_id) as relay.agent_port:
                assert (await polling.one()).rsl_dbm == rsl_dbm
    assert len(seen) == 2  # the agent really did change its boot count or its id


def unpack(datagram):
    message = decoder.decode(datagram, asn1Spec=SNMPv3Message())[0]
    security = bytes(message["msgSecurityParameters"])
    return message, decoder.decode(security, asn1Spec=UsmSecurityParameters())[0]


def with_another_level(reply):
    return reply.replace(RSL_47_ON_THE_WIRE, RSL_20_ON_THE_WIRE)


def with_security(reply, flags=None, **fields):
    message, security = unpack(with_another_level(reply))
    for name, value in fields.items():
        security[name] = value
    message["msgSecurityParameters"] = encoder.encode(security)
    if flags is not None:
        message["msgGlobalData"]["msgFlags"] = flags
    return encoder.encode(message)


FORGERIES = {
    "changed level": with_another_level,
    "zeroed digest": lambda reply: with_security(reply, msgAuthenticationParameters=bytes(12)),
    "empty digest": lambda reply: with_security(reply, msgAuthenticationParameters=b""),
    "no user": lambda reply: with_security(reply, msgUserName=b""),
    "unsigned": lambda reply: with_security(reply, b"\0", msgAuthenticationParameters=b""),
}


@pytest.mark.parametrize("forge", FORGERIES.values(), ids=FORGERIES)
async def test_a_forged_reply_is_refused(port, forge):
    def forged(reply):
        return forge(reply) if RSL_47_ON_THE_WIRE in reply[-80:] else reply

    with Relay(port) as relay:
        polling = poller(relay.port, user="signer", auth_password="auth-secret")
        assert (await polling.one()).rsl_dbm == -47
        relay.tamper = lambda reply: [forged(reply), reply]
        assert (await polling.one()).rsl_dbm == -47

        relay.tamper = lambda reply: [forged(reply)]
        polling.radio._reader.session.timeout_s = 0.5
        reading = await polling.one()
    assert (reading.state, reading.rsl_dbm) == (State.AUTHENTICATION, None)
    assert "forging" in reading.detail


async def test_an_old_reply_played_back_is_refused(port):
    with Relay(port) as relay:
        replies = []
        relay.tamper = lambda reply: replies.append(reply) or [reply]
        polling = poller(relay.port, **NOC)
        assert (await polling.one()).rsl_dbm == -47
        relay.tamper = lambda reply: replies[-1:]
        polling.radio._reader.session.timeout_s = 0.1
        assert (await polling.one()).state is State.TIMEOUT
