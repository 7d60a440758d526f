"""SNMP v3 and MQTT, each beside the plainest use of its library."""

import asyncio
import json
import time
from pathlib import Path
from tempfile import mkdtemp

import aiomqtt
from pysnmp.hlapi.v3arch import asyncio as pysnmp

from monitor.collect.snmp.address import Address
from monitor.collect.snmp.wire.sessions import Sessions
from monitor.model.alerts import Origin
from monitor.model.times import MINUTE_MS, SECOND_MS, now_ms
from monitor.settings.snmp import Credential
from monitor.store import judging
from tests.benchmarks.common import fleet_in, link_file, report, total
from tests.support.mosquitto import mosquitto
from tests.support.processes import wait_for
from tests.support.product import Product
from tests.support.snmp_servers import snmpd

_OIDS = [f"1.3.6.1.2.1.1.{n}.0" for n in range(1, 7)]
_SECRETS = "auth-secret", "priv-secret"


def snmp_v3(folder, radio_count=2000):
    """One snmpd stands for every radio. Each still has its own session, keys and clock."""

    async def plain_ms(port, polls=500):
        user = pysnmp.UsmUserData(
            "noc", *_SECRETS, pysnmp.USM_AUTH_HMAC96_SHA, pysnmp.USM_PRIV_CFB128_AES
        )
        target = await pysnmp.UdpTransportTarget.create(("127.0.0.1", port))
        arguments = [pysnmp.SnmpEngine(), user, target, pysnmp.ContextData()]
        arguments += [pysnmp.ObjectType(pysnmp.ObjectIdentity(oid)) for oid in _OIDS]
        await pysnmp.get_cmd(*arguments, lookupMib=False)
        started_s = time.process_time()
        for _ in range(polls):
            assert not (await pysnmp.get_cmd(*arguments, lookupMib=False))[0]
        return (time.process_time() - started_s) / polls * 1e3

    async def ours_ms(port):
        credential = Credential(user="noc", auth_password=_SECRETS[0], priv_password=_SECRETS[1])
        sessions = Sessions(credential, 5)
        radios = [sessions.to(Address("127.0.0.1", port)) for _ in range(radio_count)]
        for _ in ("first contact", "measured"):
            started_s = time.process_time()
            for radio in radios:
                assert len(await radio.get(_OIDS)) == len(_OIDS)
                radio.close()
        return (time.process_time() - started_s) / radio_count * 1e3

    config = ["createUser noc SHA {} AES {}".format(*_SECRETS), "rouser noc priv"]
    with snmpd(config, folder) as port:
        theirs, ours = asyncio.run(plain_ms(port)), asyncio.run(ours_ms(port))
    report(
        "CPU for a v3 request", f"{ours:.2f} ms, pysnmp {theirs:.2f} ms", ours / theirs, at_most=1.2
    )


def mqtt(folder, runs=5):
    rates = [_backlog_rates(Path(mkdtemp(dir=folder))) for _ in range(runs)]
    rates.sort(key=lambda pair: pair[0] / pair[1])
    ours, theirs = rates[runs // 2]
    ratios = " ".join(f"{own / bare:.2f}" for own, bare in rates)
    figures = f"{ours:.0f}, bare aiomqtt {theirs:.0f} (the median of {ratios})"
    report("MQTT readings a second", figures, ours / theirs, at_least=0.7)


def _backlog_rates(folder, link_count=1000, rounds=30):
    """Half an hour's backlog waits in the broker, and each client works it off."""
    product, first_ms = Product(folder), now_ms() - rounds * MINUTE_MS
    product.import_links(link_file(link_count))
    messages = [
        (
            f"fadewatch/hop{n}/{end}",
            json.dumps(
                {"time": first_ms + minute * MINUTE_MS, "rsl_dbm": -40 - n % 9 / 10, "tsl_dbm": 20}
            ),
        )
        for minute in range(rounds)
        for n in range(link_count)
        for end in "ab"
    ]

    async def bare_s(port, count):
        client = aiomqtt.Client("127.0.0.1", port, identifier="bare", clean_session=False)
        client._client.manual_ack_set(True)
        async with client:
            started_s = time.perf_counter()
            await client.subscribe("fadewatch/#", qos=1)
            for _ in range(count):
                message = await anext(client.messages)
                json.loads(message.payload)
                client._client.ack(message.mid, message.qos)
            return time.perf_counter() - started_s

    with mosquitto(folder, config=["max_queued_messages 0"]) as broker, fleet_in(folder) as fleet:
        product.write("fadewatch.toml", f"[mqtt]\nport = {broker.port}\n")
        asyncio.run(bare_s(broker.port, 0))
        with product.serving() as service:
            wait_for(lambda: not service.get("/readyz")["problems"], "the subscription")
        broker.publish_all(messages)
        theirs = len(messages) / asyncio.run(bare_s(broker.port, len(messages)))

        def count(name):
            return total(service.http.get("/metrics").text, f"fadewatch_{name}")

        def is_stored():
            time.sleep(0.1)
            return count('readings_total{result="stored"') >= len(messages)

        def is_judged():
            with fleet.database.read() as tx:
                return not judging.waiting_links(tx, Origin.LIVE, now_ms() + SECOND_MS)

        with product.serving("serve", "--role", "collect", "--role", "compare") as service:
            started_s, taken_early = time.perf_counter(), count("mqtt_messages_total")
            wait_for(is_stored, "the backlog", timeout_s=900)
            wait_for(is_judged, "the judging", timeout_s=900)
            return (len(messages) - taken_early) / (time.perf_counter() - started_s), theirs
